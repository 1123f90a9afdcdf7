#include "simulation/sampling/scaled_counts.h"

#include "machine/machine_metrics.h"
#include "workload/recording/recording_faults.h"

#include <math.h>
#include <string.h>

static uint64_t scaled(double per_instruction, uint64_t instructions) {
    return per_instruction > 0 ? (uint64_t)llround(per_instruction * (double)instructions) : 0;
}

static uint64_t counter_of(const MachineCounts *counts, size_t counter) {
    uint64_t value;
    memcpy(&value, (const char *)counts + counter * sizeof value, sizeof value);
    return value;
}

static bool is_of_path(size_t counter) {
    return counter - offsetof(MachineCounts, path) / sizeof(uint64_t) < CAUSE_COUNT;
}

void answer_scale_counts(Answer *answer, const char *workload, const MachineCounts *samples, size_t count,
                         MeanOfSamples mean, const void *context, uint64_t instructions, const Config *resolved) {
    Counters totals = {0};
    Counters margins = {0};
    double *values = allocate(count, sizeof *values);
    for (size_t counter = 0; counter < COUNTERS; counter++) {
        if (!resolved->traces_critical_path && is_of_path(counter))
            continue;
        for (size_t i = 0; i < count; i++)
            values[i] = (double)counter_of(&samples[i], counter) / (double)samples[i].instructions;
        Estimate estimate = mean(context, values);
        totals.each[counter] = scaled(estimate.value, instructions);
        margins.each[counter] = scaled(estimate_margin(estimate), instructions);
    }
    free(values);
    warn_of_unknown_instructions(workload, (double)totals.named.unknown_instructions / (double)instructions);
    double cpi_margin = estimate_margin(answer->cpi);
    totals.named.instructions = margins.named.instructions = instructions;
    totals.named.core.cycles = scaled(answer->cpi.value, instructions);
    margins.named.core.cycles = scaled(cpi_margin, instructions);
    add_machine_metrics(&answer->metrics, &totals.named, resolved);
    add_machine_metrics(&answer->margins, &margins.named, resolved);
    if (resolved->traces_critical_path) {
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
