/* A study's designs go down the plan as a fleet, and each is dropped once it cannot win. */
#include "machine/counts.h"
#include "simulation/sampling/estimate.h"

#include <math.h>

enum { FIRST_EARLY_LOOK = 12 };

/* Designs on their way down the plan together. */
typedef struct {
    const FleetQuestion *question;
    Walk walks[MOST_FLEET_DESIGNS];
    SampleSet *going[MOST_FLEET_DESIGNS]; /* of the walks that have not ended */
    size_t going_count;
    size_t ready;
    size_t last_look;
    bool is_cancelled;
} March;

static bool report_march(void *context, size_t ready) {
    March *march = context;
    Progress progress = march->question->progress;
    march->ready = max_u64(march->ready, ready);
    march->is_cancelled = !progress.report(progress.context, (double)march->ready / (double)march->last_look);
    return !march->is_cancelled;
}

/* Before the plan gives an interval, the speed-up is taken to lie within those of the samples so far. */
static Estimate range_of_speedups(const Walk *walk) {
    const Picked *pilot = &walk->survey->pilot;
    double clocks = (double)walk->set.designs[0].clock / (double)pilot->clock;
    Estimate range = {NAN, INFINITY, 0};
    for (size_t i = 0; i < walk->picks; i++) {
        double own = counts_cpi(&walk_result(walk, i, 0)->counts);
        range.low = fmin(range.low, clocks * pilot->cpis[i] / own);
        range.high = fmax(range.high, clocks * pilot->cpis[i] / own);
    }
    range.value = fmin(fmax(walk->answer->speedup.value, range.low), range.high);
    return range;
}

/* With fewer samples than the pilot has, a design's own CPI would not compare with others'. So it follows from the
 * pilot's, and from their ratio on the samples that they share. */
static void follow_pilot(const Walk *walk) {
    const Survey *survey = walk->survey;
    double clocks = (double)walk->set.designs[0].clock / (double)survey->pilot.clock;
    Estimate pilot = survey->pilot_cpi;
    Estimate speedup = walk->answer->speedup;
    walk->answer->cpi = (Estimate){pilot.value * clocks / speedup.value, pilot.low * clocks / speedup.high,
                                   pilot.high * clocks / speedup.low};
}

/* Gives whether it goes on. */
static bool look_in_march(March *march, size_t design, size_t picks) {
    const FleetQuestion *question = march->question;
    Walk *walk = &march->walks[design];
    bool is_early = picks < march->last_look;
    walk_look(walk, picks);
    if (is_early && !(walk->answer->speedup.low > 0))
        walk->answer->speedup = range_of_speedups(walk);
    if (is_early)
        follow_pilot(walk);
    walk_scale_counts(walk);
    if (is_early && !question->is_hopeless(question->progress.context, design, walk->answer)) {
        answer_free(walk->answer);
        return true;
    }
    walk->last_look = picks;
    walk->answer->stage = walk_stage(walk, picks);
    return false;
}

static void look_at_each(March *march, size_t picks) {
    SampleSet *lender = march->going[0];
    march->going_count = 0;
    for (size_t i = 0; i < march->question->designs.count; i++)
        if (march->walks[i].answer->stage == STAGE_SAMPLING && look_in_march(march, i, picks))
            march->going[march->going_count++] = &march->walks[i].set;
    SampleSet spare = *lender;
    lender->idle = march->going[0]->idle;
    march->going[0]->idle = spare.idle;
}

bool survey_run_fleet(const Survey *survey, const FleetQuestion *question, Answer answers[], Error *error) {
    const Plan *plan = &survey->plan;
    March march = {question, .going_count = question->designs.count, .last_look = survey->fixed_picks};
    for (size_t i = 0; i < question->designs.count; i++) {
        answers[i] = answer_unknown(STAGE_SAMPLING);
        answers[i].checkpoints = survey->population.count;
        SampleSet set = sample_set_new(survey->checkpoints, question->designs.items[i], 1);
        set.tapes = question->tapes;
        march.walks[i] = (Walk){survey, set, .answer = &answers[i]};
        march.going[i] = &march.walks[i].set;
    }
    bool is_done = true;
    for (size_t picks = question->is_hopeless ? FIRST_EARLY_LOOK : march.last_look; is_done && march.going_count;
         picks *= 2) {
        picks = min_u64(picks, march.last_look);
        is_done = sample_sets_fill(march.going, march.going_count, survey->population.first, plan->picks, picks,
                                   question->threads, report_march, &march, error) &&
                  (!march.is_cancelled || FAIL(error, "the simulation was cancelled"));
        if (is_done)
            look_at_each(&march, picks);
    }
    for (size_t i = 0; i < question->designs.count; i++)
        sample_set_free(&march.walks[i].set);
    return is_done;
}
