#include "simulation/sampling/estimate.h"

#include "machine/machine_metrics.h"
#include "workload/recording/recording_faults.h"

#include <math.h>

void picked_free(Picked *picked) {
    free(picked->cpis);
    free(picked->halved);
}

const SampleResult *running_estimate_result(const RunningEstimate *walk, size_t pick, size_t design) {
    return &walk->set.results[walk->survey->population.first + walk->survey->plan.picks[pick]][design];
}

Picked running_estimate_picked(const RunningEstimate *walk, size_t design) {
    Picked picked = {allocate(walk->picks, sizeof(double)), allocate(walk->picks, sizeof(double)),
                     walk->set.designs[design].clock};
    for (size_t i = 0; i < walk->picks; i++) {
        picked.cpis[i] = counts_cpi(&running_estimate_result(walk, i, design)->counts);
        picked.halved[i] = is_probe(i) ? running_estimate_result(walk, i, design)->halved_cpi : NAN;
    }
    return picked;
}

static SampledCpis cpis_of(const Picked *picked) {
    return (SampledCpis){picked->cpis, picked->halved};
}

static void compare(Answer *answer, const Estimator *estimator, const Picked *own, const Picked *other) {
    double clocks = (double)own->clock / (double)other->clock;
    Estimate ratio = estimator_cpi_ratio(estimator, cpis_of(other), cpis_of(own));
    answer->against_cpi = estimator_cpi(estimator, cpis_of(other));
    answer->speedup = (Estimate){ratio.value * clocks, ratio.low * clocks, ratio.high * clocks};
}

void walk_look(RunningEstimate *walk, size_t picks) {
    const Survey *survey = walk->survey;
    Answer *answer = walk->answer;
    walk->picks = picks;
    answer->samples = plan_distinct_picks(&survey->plan, picks);
    Estimator *estimator = estimator_new(&survey->plan, picks, survey->settings->confidence);
    Picked own = running_estimate_picked(walk, 0);
    answer->cpi = estimator_cpi(estimator, cpis_of(&own));
    walk->least_error = estimator_least_error(estimator, cpis_of(&own));
    if (walk->set.design_count > 1) {
        Picked against = running_estimate_picked(walk, 1);
        compare(answer, estimator, &own, &against);
        picked_free(&against);
    } else if (survey->pilot.cpis) {
        compare(answer, estimator, &own, &survey->pilot);
    }
    picked_free(&own);
    estimator_free(estimator);
}

Stage running_estimate_ending(const RunningEstimate *walk) {
    const Survey *survey = walk->survey;
    if (answer_error(walk->answer) <= survey->settings->error)
        return STAGE_TARGET_MET;
    if (walk->picks == walk->last_look)
        return walk->picks == survey->plan.count ? STAGE_EXHAUSTED : STAGE_FIXED_COUNT;
    LeastError least = walk->least_error;
    Estimate cpi = walk->answer->cpi;
    if (!is_near_least_error(least, estimate_margin(cpi) / cpi.value, survey->settings->error))
        return STAGE_SAMPLING;
    return least.of_warming > least.of_checkpoints ? STAGE_WARMING_LIMITED : STAGE_EXHAUSTED;
}

Stage running_estimate_stage(const RunningEstimate *walk, size_t ready) {
    bool may_end = ready == walk->picks && (!walk->survey->fixed_picks || ready == walk->last_look);
    return may_end ? running_estimate_ending(walk) : STAGE_SAMPLING;
}

static Estimate mean_by_estimator(const void *estimator, const double *values) {
    return estimator_mean(estimator, values);
}

void running_estimate_scale_counts(const RunningEstimate *walk) {
    const Survey *survey = walk->survey;
    MachineCounts *samples = allocate(walk->picks, sizeof *samples);
    for (size_t i = 0; i < walk->picks; i++)
        samples[i] = running_estimate_result(walk, i, 0)->counts;
    Estimator *estimator = estimator_new(&survey->plan, walk->picks, survey->settings->confidence);
    const char *workload = workload_info(checkpoints_workload(survey->checkpoints))->path;
    answer_scale_counts(walk->answer, workload, samples, walk->picks, mean_by_estimator, estimator,
                        survey->population.instructions, &walk->set.designs[0]);
    estimator_free(estimator);
    free(samples);
}

void answer_scale_counts(Answer *answer, const char *workload, const MachineCounts *samples, size_t count,
                         MeanOfSamples mean, const void *context, uint64_t instructions, const Config *resolved) {
    Counters totals = {0};
    Counters margins = {0};
    double *values = allocate(count, sizeof *values);
    for (size_t counter = 0; counter < COUNTERS; counter++) {
        if (!resolved->timing.traces_critical_path && counter_is_of_path(counter))
            continue;
        for (size_t i = 0; i < count; i++)
            values[i] = (double)counts_at(&samples[i], counter) / (double)samples[i].instructions;
        Estimate estimate = mean(context, values);
        totals.each[counter] = scaled_count(estimate.value, instructions);
        margins.each[counter] = scaled_count(estimate_margin(estimate), instructions);
    }
    free(values);
    warn_of_unknown_instructions(workload, (double)totals.named.unknown_instructions / (double)instructions);
    double cpi_margin = estimate_margin(answer->cpi);
    totals.named.instructions = margins.named.instructions = instructions;
    totals.named.core.cycles = scaled_count(answer->cpi.value, instructions);
    margins.named.core.cycles = scaled_count(cpi_margin, instructions);
    add_machine_metrics(&answer->metrics, &totals.named, resolved);
    add_machine_metrics(&answer->margins, &margins.named, resolved);
    if (resolved->timing.traces_critical_path) {
        add_path_summing_to(&answer->metrics, totals.named.path, totals.named.core.cycles);
        add_critical_path_metrics(&answer->margins, &margins.named.path);
    }
    metrics_set(&answer->margins, "instructions", 0);
    metrics_set(&answer->margins, "weighted_speedup", 0);
    metrics_set(&answer->margins, "fairness", 0);
    metrics_set(&answer->margins, "ipc", cpi_margin / (answer->cpi.value * answer->cpi.value));
    correct_cost_margins(&answer->margins, &answer->metrics);
    for (size_t i = 0; isnan(cpi_margin) && i < answer->margins.count; i++)
        answer->margins.items[i].value = NAN;
}
