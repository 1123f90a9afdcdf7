#include "study/surrogate/unknowns.h"

#include <math.h>

static bool is_flag(const Trials *trials, const char *metric) {
    for (size_t i = 0; i < trials->all.count; i++) {
        double value = metrics_get(&trials->all.items[i]->metrics, metric);
        if (!isnan(value) && value != 0 && value != 1)
            return false;
    }
    return true;
}

static bool reads_flag(const Expression *expression, const Trials *trials) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (expression->terms.items[i].reference.metric && is_flag(trials, expression->terms.items[i].reference.metric))
            return true;
    return false;
}

static void add_metric(Unknowns *unknowns, const Space *space, const char *metric) {
    bool is_known = names_find(&space->known, metric, 0) < space->known.count;
    if (!is_known && names_find(&unknowns->metrics, metric, 0) == unknowns->metrics.count)
        names_add(&unknowns->metrics, metric);
}

static void add_metrics_of(Unknowns *unknowns, const Space *space, const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (expression->terms.items[i].reference.metric)
            add_metric(unknowns, space, expression->terms.items[i].reference.metric);
}

static bool is_measured(const Trials *trials, const char *metric) {
    for (size_t i = 0; i < trials->all.count; i++)
        if (isfinite(metrics_get(&trials->all.items[i]->metrics, metric)))
            return true;
    return false;
}

Unknowns unknowns_find(const Space *space, const Trials *trials, const Names *wanted) {
    Unknowns unknowns = {.is_gate = allocate(space->goal.constraints.count, sizeof(bool))};
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        add_metrics_of(&unknowns, space, &space->goal.objectives.items[i].expression);
    for (size_t i = 0; i < space->goal.constraints.count; i++) {
        const Constraint *constraint = &space->goal.constraints.items[i];
        unknowns.is_gate[i] = constraint->needs_metrics && reads_flag(&constraint->expression, trials);
        if (!unknowns.is_gate[i])
            add_metrics_of(&unknowns, space, &constraint->expression);
    }
    for (size_t i = 0; wanted && i < wanted->count; i++)
        add_metric(&unknowns, space, wanted->items[i]);
    if (!unknowns.metrics.count && is_measured(trials, "ipc"))
        add_metric(&unknowns, space, "ipc");
    return unknowns;
}

void unknowns_free(Unknowns *unknowns) {
    names_free(&unknowns->metrics);
    free(unknowns->is_gate);
}

Names metrics_needed_by(const Space *space, const Names *wanted) {
    Unknowns all = {0};
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        add_metrics_of(&all, space, &space->goal.objectives.items[i].expression);
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        add_metrics_of(&all, space, &space->goal.constraints.items[i].expression);
    for (size_t i = 0; i < wanted->count; i++)
        add_metric(&all, space, wanted->items[i]);
    add_metric(&all, space, "ipc");
    for (size_t i = 0; i < space->known.count; i++)
        names_add(&all.metrics, space->known.items[i]);
    return all.metrics;
}

static bool passes_gates(const Unknowns *unknowns, const Trial *trial) {
    const Space *space = trial->design.space;
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        if (unknowns->is_gate[i] &&
            !is_true(design_evaluate(&trial->design, &space->goal.constraints.items[i].expression, &trial->metrics)))
            return false;
    return true;
}

static bool achieves_nothing(const Trial *trial) {
    const Space *space = trial->design.space;
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        if (space->goal.objectives.items[i].is_maximized && trial->costs[i] == 0)
            return true;
    return false;
}

Soundness trial_soundness(const Unknowns *unknowns, const Trial *trial) {
    bool is_complete = !trial->has_failed;
    bool has_zero = false;
    for (size_t i = 0; i < unknowns->metrics.count; i++) {
        double value = metrics_get(&trial->metrics, unknowns->metrics.items[i]);
        is_complete &= isfinite(value) != 0;
        has_zero |= value == 0;
    }
    if (!is_complete)
        return TRIAL_BROKEN;
    if (!passes_gates(unknowns, trial))
        return has_zero ? TRIAL_BROKEN : TRIAL_GATED;
    return has_zero && achieves_nothing(trial) ? TRIAL_BROKEN : TRIAL_SOUND;
}
