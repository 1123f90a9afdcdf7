#include "study/evaluators/early_stopping.h"

#include <math.h>
#include <string.h>

/* The metrics that follow from the speed alone, each with the power of it that it goes as. */
static const struct {
    const char *name;
    int power;
} SPEEDS[] = {{"ipc", 1}, {"instructions_per_ns", 1}, {"speedup", 1}, {"cpi", -1}, {"cycles", -1}, {"time_s", -1}};

static bool follows_from_speed(const Reference *reference) {
    bool is_speed = false;
    for (size_t i = 0; reference->metric && i < COUNT_OF(SPEEDS); i++)
        is_speed |= strcmp(reference->metric, SPEEDS[i].name) == 0;
    return is_speed || !reference->metric || reference->is_known;
}

bool can_stop_early(const Space *space) {
    const Expression *objective = &space->goal.objectives.items[0].expression;
    bool can_tell = space->goal.objectives.count == 1 && space->evaluation.workloads.count == 1;
    for (size_t i = 0; i < objective->terms.count; i++)
        can_tell &= follows_from_speed(&objective->terms.items[i].reference);
    return can_tell;
}

double least_cost(const Trials *trials) {
    double least = INFINITY;
    for (size_t i = 0; i < trials->all.count; i++)
        if (trials->all.items[i]->is_feasible)
            least = fmin(least, trials->all.items[i]->costs[0]);
    return least;
}

static double cost_at(const Design *design, const Answer *answer, double speedup) {
    Metrics metrics = {0};
    for (size_t i = 0; i < answer->metrics.count; i++)
        metrics_set(&metrics, answer->metrics.items[i].name, answer->metrics.items[i].value);
    metrics_set(&metrics, "speedup", answer->speedup.value);
    for (size_t i = 0; i < COUNT_OF(SPEEDS); i++)
        metrics_set(&metrics, SPEEDS[i].name,
                    metrics_get(&metrics, SPEEDS[i].name) * pow(speedup / answer->speedup.value, SPEEDS[i].power));
    double cost = objective_cost(design->space->goal.objectives.items, design, &metrics);
    metrics_free(&metrics);
    return cost;
}

bool cannot_beat(const Design *design, const Answer *answer, double cost_to_beat) {
    Estimate speedup = answer->speedup;
    return speedup.low > 0 && cost_at(design, answer, speedup.high) > cost_to_beat &&
           cost_at(design, answer, speedup.value) > cost_to_beat && cost_at(design, answer, speedup.low) > cost_to_beat;
}

bool trial_cannot_beat(const Trial *trial, double cost_to_beat) {
    const Metrics *metrics = &trial->metrics;
    Answer answer = {.metrics = *metrics,
                     .speedup = {.value = metrics_get(metrics, "speedup"),
                                 .low = metrics_get(metrics, "speedup_low"),
                                 .high = metrics_get(metrics, "speedup_high")}};
    return can_stop_early(trial->design.space) && cannot_beat(&trial->design, &answer, cost_to_beat);
}
