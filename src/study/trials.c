#include "study/trials.h"

#include <math.h>

double objective_cost(const Objective *objective, const Design *design, const Metrics *metrics) {
    double value = design_evaluate(design, &objective->expression, metrics).number;
    return objective->is_maximized ? -value : value;
}

Trial *trial_new(const Design *design, const Outcome *outcome) {
    const Space *space = design->space;
    Trial *trial = allocate(1, sizeof *trial);
    trial->design = design_copy(design);
    trial->costs = allocate(space->goal.objectives.count, sizeof *trial->costs);
    trial->has_failed = outcome->failure;
    for (size_t i = 0; !trial->has_failed && i < outcome->metrics.count; i++) {
        Metric metric = outcome->metrics.items[i];
        *ARRAY_ADD(trial->metrics) = (Metric){copy_text(metric.name), metric.value};
    }
    trial->is_feasible = !trial->has_failed && !design_broken_constraint(design, &trial->metrics);
    for (size_t i = 0; i < space->goal.objectives.count; i++) {
        trial->costs[i] =
            trial->has_failed ? NAN : objective_cost(&space->goal.objectives.items[i], design, &trial->metrics);
        trial->is_feasible &= isfinite(trial->costs[i]) != 0;
    }
    return trial;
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
