/* A few samples say little about a design's CPI, but much about its ratio to that of a similar design on the same
 * samples. So a design with few is estimated from an anchor, a design that has them all: by that ratio for its cycles,
 * and by the difference for its other counters. */
#include "simulation/sampling/paired.h"

#include "machine/machine_metrics.h"
#include "simulation/sampling/design_samples.h"

#include <math.h>
#include <string.h>

bool survey_can_stop_early(const Survey *survey) {
    const SimulationSettings *settings = survey->settings;
    return settings->sampling == SAMPLING_LIVE && settings->estimator == ESTIMATOR_REGRESSION && !settings->samples;
}

static double rate_of(const SampleResult *sample, size_t counter) {
    return (double)counts_at(&sample->counts, counter) / (double)sample->counts.instructions;
}

/* What is needed of an anchor, copied so that its lock can be let go. */
typedef struct {
    Estimate cpi;
    Estimate speedup;
    Setting clock;
    double rates[COUNTERS];
    SampleResult *samples;
} Anchor;

/* One design of a group, being compared on so many picks. */
typedef struct {
    const Survey *survey;
    const GroupQuestion *quiet; /* the group's, but with progress that stands still */
    const Estimator *estimator;
    const double *weights; /* of the picks, in its means */
    SampleKind kind;
    size_t picks;
    Error *error;
} Pairing;

static void estimate_anchor(const Survey *survey, DesignSamples *anchor) {
    size_t picks = anchor->estimated_picks = survey->fixed_picks;
    Answer answer;
    RunningEstimate walk = design_samples_look(survey, anchor, picks, &answer);
    sample_set_free(&walk.set);
    anchor->cpi = answer.cpi;
    anchor->speedup = answer.speedup;
    Estimator *estimator = estimator_new(&survey->plan, picks, survey->settings->confidence);
    double *values = allocate(picks, sizeof *values);
    for (size_t counter = 0; counter < COUNTERS; counter++) {
        for (size_t i = 0; i < picks; i++)
            values[i] = rate_of(&anchor->taken[SAMPLES_FULL].items[i], counter);
        anchor->rates[counter] = fmax(estimator_mean(estimator, values).value, 0);
    }
    free(values);
    estimator_free(estimator);
}

static bool take_for_anchor(const Pairing *pairing, DesignSamples *anchor, SampleKind kind, size_t picks) {
    return design_samples_take(pairing->survey, pairing->quiet, &anchor, 1, kind, picks, pairing->error);
}

/* Free the copy's samples. */
static bool copy_anchor(const Pairing *pairing, DesignSamples *anchor, Anchor *copy) {
    const Survey *survey = pairing->survey;
    pthread_mutex_lock(&anchor->lock);
    bool is_done = take_for_anchor(pairing, anchor, SAMPLES_FULL, survey->fixed_picks) &&
                   take_for_anchor(pairing, anchor, pairing->kind, pairing->picks);
    if (is_done) {
        if (anchor->estimated_picks != survey->fixed_picks)
            estimate_anchor(survey, anchor);
        *copy = (Anchor){anchor->cpi, anchor->speedup, anchor->design.clock,
                         .samples = allocate(pairing->picks, sizeof(SampleResult))};
        memcpy(copy->rates, anchor->rates, sizeof copy->rates);
        memcpy(copy->samples, anchor->taken[pairing->kind].items, pairing->picks * sizeof(SampleResult));
    }
    pthread_mutex_unlock(&anchor->lock);
    return is_done;
}

/* The anchor whose cycles are nearest the design's on the first samples, so that only it needs any more. Choosing the
 * one with the narrowest interval instead would favour intervals that are narrow by luck. NULL on failure. */
static DesignSamples *nearest_anchor(const Pairing *pairing, const SampleResult *own) {
    Comparison comparison = pairing->quiet->comparison;
    size_t picks = min_u64(pairing->picks, FIRST_BRIEF_SAMPLES);
    DesignSamples *nearest = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < comparison.anchor_count; i++) {
        DesignSamples *anchor = comparison.anchors[i];
        double distance = 0;
        pthread_mutex_lock(&anchor->lock);
        bool is_done = take_for_anchor(pairing, anchor, pairing->kind, picks);
        for (size_t pick = 0; is_done && pick < picks; pick++)
            distance +=
                fabs(counts_cpi(&own[pick].counts) - counts_cpi(&anchor->taken[pairing->kind].items[pick].counts));
        pthread_mutex_unlock(&anchor->lock);
        if (!is_done)
            return NULL;
        if (distance < least) {
            least = distance;
            nearest = anchor;
        }
    }
    return nearest;
}

static Picked picked_of(const SampleResult *samples, size_t picks) {
    Picked picked = {.cpis = allocate(picks, sizeof(double)), .halved = allocate(picks, sizeof(double))};
    for (size_t i = 0; i < picks; i++) {
        picked.cpis[i] = counts_cpi(&samples[i].counts);
        picked.halved[i] = samples[i].halved_cpi;
    }
    return picked;
}

/* The estimator is linear. To be freed. */
static double *find_weights(const Estimator *estimator, size_t picks) {
    double *weights = allocate(picks, sizeof *weights);
    double *values = allocate(picks, sizeof *values);
    for (size_t i = 0; i < picks; i++) {
        values[i] = 1;
        weights[i] = estimator_mean(estimator, values).value;
        values[i] = 0;
    }
    free(values);
    return weights;
}

/* The estimator's mean, with an interval that treats each value as an independent draw. The estimator's own interval
 * takes a pick to tell all about its checkpoint and much about those like it, which a brief sample does not. */
static Estimate mean_of_draws(const Pairing *pairing, const double *values) {
    double mean = 0;
    for (size_t i = 0; i < pairing->picks; i++)
        mean += pairing->weights[i] * values[i];
    double count = (double)pairing->picks;
    double variance = 0;
    for (size_t i = 0; i < pairing->picks; i++)
        variance += pow(pairing->weights[i] * (values[i] - mean), 2) * count / (count - 1);
    return estimate_within(
        mean, variance == 0 ? 0 : student_margin(variance, count - 1, pairing->survey->settings->confidence));
}

static Estimate cpi_ratio(const Pairing *pairing, const SampleResult *above, const SampleResult *below) {
    Picked dividend = picked_of(above, pairing->picks);
    Picked divisor = picked_of(below, pairing->picks);
    Estimate ratio = estimator_cpi_ratio(pairing->estimator, (SampledCpis){dividend.cpis, dividend.halved},
                                         (SampledCpis){divisor.cpis, divisor.halved});
    if (pairing->kind == SAMPLES_BRIEF) {
        double cpi = mean_of_draws(pairing, divisor.cpis).value;
        for (size_t i = 0; i < pairing->picks; i++)
            dividend.cpis[i] = (dividend.cpis[i] - ratio.value * divisor.cpis[i]) / cpi;
        double margin = estimate_margin(mean_of_draws(pairing, dividend.cpis));
        ratio.low = ratio.value - margin < ratio.low ? fmax(ratio.value - margin, 0) : ratio.low;
        ratio.high = ratio.value + margin > ratio.high ? ratio.value + margin : ratio.high;
    }
    picked_free(&dividend);
    picked_free(&divisor);
    return ratio;
}

/* The two errors are taken to be independent. */
static Estimate product_of(Estimate a, Estimate b, double factor) {
    double value = a.value * b.value * factor;
    double below = hypot(1 - a.low / a.value, 1 - b.low / b.value);
    double above = hypot(a.high / a.value - 1, b.high / b.value - 1);
    return (Estimate){value, below > 1 ? 0 : value * (1 - below), value * (1 + above)};
}

/* A design with fewer events than the anchor is taken to have that part of the anchor's, which keeps it above zero.
 * The interval is that of the difference alone. */
static Estimate estimate_rate(const Pairing *pairing, const SampleResult *own, const Anchor *anchor, size_t counter) {
    double own_sum = 0;
    double anchor_sum = 0;
    for (size_t i = 0; i < pairing->picks; i++) {
        own_sum += rate_of(&own[i], counter);
        anchor_sum += rate_of(&anchor->samples[i], counter);
    }
    double part = own_sum < anchor_sum ? own_sum / anchor_sum : 1;
    if (counter_is_of_path(counter))
        part = 0;
    double *differences = allocate(pairing->picks, sizeof *differences);
    for (size_t i = 0; i < pairing->picks; i++)
        differences[i] = rate_of(&own[i], counter) - part * rate_of(&anchor->samples[i], counter);
    Estimate difference = mean_of_draws(pairing, differences);
    free(differences);
    return estimate_within(part * anchor->rates[counter] + difference.value, estimate_margin(difference));
}

static void add_metrics(Metrics *metrics, const Pairing *pairing, const Config *design, const double rates[COUNTERS],
                        double cpi) {
    uint64_t instructions = pairing->survey->population.instructions;
    Counters totals;
    for (size_t counter = 0; counter < COUNTERS; counter++)
        totals.each[counter] = scaled_count(rates[counter], instructions);
    totals.named.instructions = instructions;
    totals.named.core.cycles = scaled_count(cpi, instructions);
    add_machine_metrics(metrics, &totals.named, design);
    if (design->timing.traces_critical_path)
        add_path_summing_to(metrics, totals.named.path, totals.named.core.cycles);
}

static void estimate_from(const Pairing *pairing, const DesignSamples *samples, const Anchor *anchor, Answer *answer) {
    const SampleResult *own = samples->taken[pairing->kind].items;
    const Config *design = &samples->design;
    Estimate slowdown = cpi_ratio(pairing, own, anchor->samples);
    *answer = answer_unknown(STAGE_FIXED_COUNT);
    answer->samples = plan_distinct_picks(&pairing->survey->plan, pairing->picks);
    answer->checkpoints = pairing->survey->population.count;
    answer->cpi = product_of(anchor->cpi, slowdown, 1);
    answer->speedup = product_of(anchor->speedup, cpi_ratio(pairing, anchor->samples, own),
                                 (double)design->clock / (double)anchor->clock);
    double values[COUNTERS];
    double ends[2][COUNTERS];
    for (size_t counter = 0; counter < COUNTERS; counter++) {
        Estimate rate = estimate_rate(pairing, own, anchor, counter);
        values[counter] = rate.value;
        ends[0][counter] = rate.low;
        ends[1][counter] = rate.high;
    }
    add_metrics(&answer->metrics, pairing, design, values, answer->cpi.value);
    for (size_t i = 0; isfinite(slowdown.high) && i < EXTREMES; i++)
        add_metrics(&answer->extremes[i], pairing, design, ends[i % 2],
                    anchor->cpi.value * (i / 2 ? slowdown.high : slowdown.low));
}

static bool compare_with_anchors(const Pairing *pairing, const DesignSamples *samples, Answer *answer) {
    DesignSamples *nearest = nearest_anchor(pairing, samples->taken[pairing->kind].items);
    Anchor anchor;
    if (!nearest || !copy_anchor(pairing, nearest, &anchor))
        return false;
    estimate_from(pairing, samples, &anchor, answer);
    free(anchor.samples);
    return true;
}

static void estimate_alone(const Survey *survey, const DesignSamples *samples, Answer *answer) {
    RunningEstimate walk = design_samples_look(survey, samples, survey->fixed_picks, answer);
    running_estimate_scale_counts(&walk);
    answer->stage = running_estimate_stage(&walk, walk.picks);
    sample_set_free(&walk.set);
}

/* Keeps a group's progress where it is, while still asking whether to go on. */
typedef struct {
    Progress progress;
    double fraction;
} HeldProgress;

static bool report_held(void *context, double fraction) {
    (void)fraction;
    const HeldProgress *held = context;
    return held->progress.report(held->progress.context, held->fraction);
}

static GroupQuestion with_progress_held(const GroupQuestion *question, HeldProgress *held, double fraction) {
    *held = (HeldProgress){question->progress, fraction};
    GroupQuestion quiet = *question;
    quiet.progress = (Progress){.report = report_held, .context = held};
    return quiet;
}

static bool answer_group(const Survey *survey, const GroupQuestion *question, DesignSamples *const samples[],
                         Answer answers[], Error *error) {
    Comparison comparison = question->comparison;
    size_t count = question->designs.count;
    SampleKind kind = comparison.brief_samples ? SAMPLES_BRIEF : SAMPLES_FULL;
    size_t picks = min_u64(comparison.brief_samples ?: SIZE_MAX, survey->fixed_picks);
    if (!design_samples_take(survey, question, samples, count, kind, picks, error))
        return false;
    if (!comparison.anchor_count) {
        for (size_t i = 0; i < count; i++)
            estimate_alone(survey, samples[i], &answers[i]);
        return true;
    }
    HeldProgress held;
    GroupQuestion quiet = with_progress_held(question, &held, 1);
    Estimator *estimator = estimator_new(&survey->plan, picks, survey->settings->confidence);
    double *weights = find_weights(estimator, picks);
    Pairing pairing = {survey, &quiet, estimator, weights, kind, picks, error};
    bool is_done = true;
    for (size_t i = 0; is_done && i < count; i++)
        is_done = compare_with_anchors(&pairing, samples[i], &answers[i]);
    free(weights);
    estimator_free(estimator);
    return is_done;
}

bool survey_run_group(const Survey *survey, const GroupQuestion *question, Answer answers[], Error *error) {
    DesignSamples *samples[MOST_GROUP_DESIGNS];
    for (size_t i = 0; i < question->designs.count; i++) {
        answers[i] = answer_unknown(STAGE_SAMPLING);
        samples[i] = question->samples[i] ?: design_samples_new(question->designs.items[i]);
    }
    bool is_done = answer_group(survey, question, samples, answers, error);
    for (size_t i = 0; i < question->designs.count; i++)
        if (!question->samples[i])
            design_samples_free(samples[i]);
    return is_done;
}

static bool raise_samples(Survey *survey, DesignSamples *pilot, size_t picks, const GroupQuestion *quiet,
                          Error *error) {
    if (picks <= survey->fixed_picks)
        return true;
    if (!design_samples_take(survey, quiet, &pilot, 1, SAMPLES_FULL, picks, error))
        return false;
    Setting clock = survey->pilot.clock;
    picked_free(&survey->pilot);
    survey->pilot = picked_of(pilot->taken[SAMPLES_FULL].items, picks);
    survey->pilot.clock = clock;
    survey->fixed_picks = picks;
    return true;
}

static bool needs_more(const Survey *survey, const DesignSamples *samples) {
    Answer answer;
    RunningEstimate walk = design_samples_look(survey, samples, survey->fixed_picks, &answer);
    sample_set_free(&walk.set);
    walk.last_look = survey->plan.count;
    return running_estimate_ending(&walk) == STAGE_SAMPLING;
}

bool survey_add_samples(Survey *survey, DesignSamples *pilot, size_t least, const GroupQuestion *question,
                        Error *error) {
    HeldProgress held;
    GroupQuestion quiet = with_progress_held(question, &held, 0);
    DesignSamples *samples = question->samples[0];
    size_t picks = min_u64(least, survey->plan.count);
    while (raise_samples(survey, pilot, picks, &quiet, error)) {
        if (samples && !design_samples_take(survey, &quiet, &samples, 1, SAMPLES_FULL, survey->fixed_picks, error))
            break;
        if (!samples || !needs_more(survey, samples))
            return true;
        picks = plan_next_look(&survey->plan, survey->fixed_picks);
    }
    return false;
}
