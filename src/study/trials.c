#include "study/trials.h"

#include "base/math/statistics.h"

#include <math.h>

double objective_cost(const Objective *objective, const Design *design, const Metrics *metrics) {
    double value = design_evaluate(design, &objective->expression, metrics).number;
    return objective->is_maximized ? -value : value;
}

void trial_judge(Trial *trial, const Outcome *outcome) {
    const Design *design = &trial->design;
    const Goal *goal = &design->space->goal;
    trial->has_failed = outcome->failure;
    trial->is_feasible = !trial->has_failed && !design_broken_constraint(design, &outcome->metrics);
    for (size_t i = 0; i < goal->objectives.count; i++) {
        trial->costs[i] =
            trial->has_failed ? NAN : objective_cost(&goal->objectives.items[i], design, &outcome->metrics);
        trial->is_feasible &= isfinite(trial->costs[i]) != 0;
    }
}

Trial *trial_new(const Design *design, const Outcome *outcome) {
    Trial *trial = allocate(1, sizeof *trial);
    trial->design = design_copy(design);
    trial->costs = allocate(design->space->goal.objectives.count, sizeof *trial->costs);
    if (!outcome->failure)
        trial->metrics = metrics_copy(&outcome->metrics);
    trial_judge(trial, outcome);
    return trial;
}

const char *const SAMPLING_DEVIATION_METRICS[] = {"stopped_early", "speedup", "speedup_low", "speedup_high", NULL};

/* The interval is taken to be the usual one, of 95%. */
double trial_sampling_deviation(const Trial *trial) {
    const Metrics *metrics = &trial->metrics;
    if (!(metrics_get(metrics, "stopped_early") > 0))
        return 0;
    double width =
        (metrics_get(metrics, "speedup_high") - metrics_get(metrics, "speedup_low")) / metrics_get(metrics, "speedup");
    return isfinite(width) ? width / (2 * student_margin(1, INFINITY, 0.95)) : 0;
}

void trials_add(Trials *trials, Trial *trial) {
    *ARRAY_ADD(trials->all) = trial;
    map_put(&trials->places, design_hash(&trial->design), trials->all.count);
}

const Trial *trials_find(const Trials *trials, const Design *design) {
    uint64_t place = map_get(&trials->places, design_hash(design));
    return place ? trials->all.items[place - 1] : NULL;
}

static void free_trial(Trial *trial) {
    design_free(&trial->design);
    metrics_free(&trial->metrics);
    free(trial->costs);
    free(trial);
}

void trials_put(Trials *trials, Trial *trial) {
    Trial *place = (Trial *)trials_find(trials, &trial->design);
    if (!place) {
        trials_add(trials, trial);
        return;
    }
    Trial old = *place;
    *place = *trial;
    *trial = old;
    free_trial(trial);
}

void trials_free(Trials *trials) {
    for (size_t i = 0; i < trials->all.count; i++)
        free_trial(trials->all.items[i]);
    free(trials->all.items);
    map_free(&trials->places);
    *trials = (Trials){0};
}
