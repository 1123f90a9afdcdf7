/* A study's designs go down the plan as a group, and each is dropped once it cannot win. */
#include "machine/counts.h"
#include "simulation/sampling/estimate.h"

#include <math.h>

enum { FIRST_EARLY_LOOK = 12 };

/* Designs on their way down the plan together. */
typedef struct {
    const GroupQuestion *question;
    RunningEstimate walks[MOST_GROUP_DESIGNS];
    SampleSet *going[MOST_GROUP_DESIGNS]; /* of the walks that have not ended */
    size_t going_count;
    size_t ready;
    size_t last_look;
    bool is_cancelled;
} Elimination;

static bool report_elimination(void *context, size_t ready) {
    Elimination *elimination = context;
    Progress progress = elimination->question->progress;
    elimination->ready = max_u64(elimination->ready, ready);
    elimination->is_cancelled =
        !progress.report(progress.context, (double)elimination->ready / (double)elimination->last_look);
    return !elimination->is_cancelled;
}

/* Before the plan gives an interval, the speed-up is taken to lie within those of the samples so far. */
static Estimate range_of_speedups(const RunningEstimate *walk) {
    const Picked *pilot = &walk->survey->pilot;
    double clocks = (double)walk->set.designs[0].clock / (double)pilot->clock;
    Estimate range = {NAN, INFINITY, 0};
    for (size_t i = 0; i < walk->picks; i++) {
        double own = counts_cpi(&running_estimate_result(walk, i, 0)->counts);
        range.low = fmin(range.low, clocks * pilot->cpis[i] / own);
        range.high = fmax(range.high, clocks * pilot->cpis[i] / own);
    }
    range.value = fmin(fmax(walk->answer->speedup.value, range.low), range.high);
    return range;
}

/* With fewer samples than the pilot has, a design's own CPI would not compare with others'. So it follows from the
 * pilot's, and from their ratio on the samples that they share. */
static void follow_pilot(const RunningEstimate *walk) {
    const Survey *survey = walk->survey;
    double clocks = (double)walk->set.designs[0].clock / (double)survey->pilot.clock;
    Estimate pilot = survey->pilot_cpi;
    Estimate speedup = walk->answer->speedup;
    walk->answer->cpi = (Estimate){pilot.value * clocks / speedup.value, pilot.low * clocks / speedup.high,
                                   pilot.high * clocks / speedup.low};
}

/* Gives whether it goes on. */
static bool look_in_elimination(Elimination *elimination, size_t design, size_t picks) {
    const GroupQuestion *question = elimination->question;
    RunningEstimate *walk = &elimination->walks[design];
    bool is_early = picks < elimination->last_look;
    walk_look(walk, picks);
    if (is_early && !(walk->answer->speedup.low > 0))
        walk->answer->speedup = range_of_speedups(walk);
    if (is_early)
        follow_pilot(walk);
    running_estimate_scale_counts(walk);
    if (is_early && !question->cannot_beat(question->progress.context, design, walk->answer)) {
        answer_free(walk->answer);
        return true;
    }
    walk->last_look = picks;
    walk->answer->stage = running_estimate_stage(walk, picks);
    return false;
}

static void look_at_each(Elimination *elimination, size_t picks) {
    elimination->going_count = 0;
    for (size_t i = 0; i < elimination->question->designs.count; i++)
        if (elimination->walks[i].answer->stage == STAGE_SAMPLING && look_in_elimination(elimination, i, picks))
            elimination->going[elimination->going_count++] = &elimination->walks[i].set;
}

bool survey_run_group(const Survey *survey, const GroupQuestion *question, Answer answers[], Error *error) {
    const Plan *plan = &survey->plan;
    Elimination elimination = {question, .going_count = question->designs.count, .last_look = survey->fixed_picks};
    for (size_t i = 0; i < question->designs.count; i++) {
        answers[i] = answer_unknown(STAGE_SAMPLING);
        answers[i].checkpoints = survey->population.count;
        SampleSet set = sample_set_new(survey->samplers, question->designs.items[i], 1);
        set.options.cache = question->replay.cache;
        elimination.walks[i] = (RunningEstimate){survey, set, .answer = &answers[i]};
        elimination.going[i] = &elimination.walks[i].set;
    }
    bool is_done = true;
    for (size_t picks = question->cannot_beat ? FIRST_EARLY_LOOK : elimination.last_look;
         is_done && elimination.going_count; picks *= 2) {
        picks = min_u64(picks, elimination.last_look);
        is_done = sample_sets_fill(elimination.going, elimination.going_count, survey->population.first, plan->picks,
                                   picks, question->threads, report_elimination, &elimination, error) &&
                  (!elimination.is_cancelled || FAIL(error, "the simulation was cancelled"));
        if (is_done)
            look_at_each(&elimination, picks);
    }
    for (size_t i = 0; i < question->designs.count; i++)
        sample_set_free(&elimination.walks[i].set);
    return is_done;
}
