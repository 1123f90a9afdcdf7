#include "study/surrogate/predicted_design.h"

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
    for (const char *const *name = SAMPLING_DEVIATION_METRICS; *name; name++)
        names_add(&all.metrics, *name);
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

static bool reads_known(const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (expression->terms.items[i].reference.is_known)
            return true;
    return false;
}

PredictedDesign predicted_design_new(const Space *space, const Unknowns *unknowns) {
    PredictedDesign predicted = {space, unknowns, .costs = allocate(space->goal.objectives.count, sizeof(double))};
    for (size_t i = 0; i < unknowns->metrics.count; i++)
        metrics_set(&predicted.metrics, unknowns->metrics.items[i], NAN);
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        predicted.reads_known |= reads_known(&space->goal.objectives.items[i].expression);
    for (size_t i = 0; i < space->goal.constraints.count; i++) {
        const Constraint *constraint = &space->goal.constraints.items[i];
        predicted.reads_known |= constraint->needs_metrics && reads_known(&constraint->expression);
    }
    return predicted;
}

void predicted_design_free(PredictedDesign *predicted) {
    metrics_free(&predicted->metrics);
    free(predicted->costs);
}

void predicted_design_take(PredictedDesign *predicted, const Design *design) {
    predicted->design = design;
    if (predicted->reads_known)
        memo_known_metrics(predicted->memo, design, &predicted->metrics);
}

static Value evaluate(const PredictedDesign *predicted, const Expression *expression) {
    return design_evaluate(predicted->design, expression, &predicted->metrics);
}

bool predicted_design_evaluate(PredictedDesign *predicted, const double *values) {
    const Space *space = predicted->space;
    for (size_t i = 0; i < predicted->unknowns->metrics.count; i++)
        predicted->metrics.items[i].value = values[i];
    bool is_feasible = true;
    for (size_t i = 0; i < space->goal.objectives.count; i++) {
        const Objective *objective = &space->goal.objectives.items[i];
        double value = evaluate(predicted, &objective->expression).number;
        predicted->costs[i] = objective->is_maximized ? -value : value;
        is_feasible &= isfinite(value) != 0;
    }
    for (size_t i = 0; is_feasible && i < space->goal.constraints.count; i++) {
        const Constraint *constraint = &space->goal.constraints.items[i];
        if (constraint->needs_metrics && !predicted->unknowns->is_gate[i])
            is_feasible = is_true(evaluate(predicted, &constraint->expression));
    }
    return is_feasible;
}

/* The least value of the expression if `direction` is -1, and the greatest if it is 1. */
static double extreme_of(PredictedDesign *predicted, const Expression *expression, const Prediction *predictions,
                         double direction) {
    Metric *metrics = predicted->metrics.items;
    size_t count = predicted->unknowns->metrics.count;
    for (size_t i = 0; i < count; i++)
        metrics[i].value = predictions[i].value;
    double extreme = evaluate(predicted, expression).number;
    for (size_t i = 0; i < count; i++) {
        const double ends[] = {predictions[i].low, predictions[i].high};
        for (size_t end = 0; end < COUNT_OF(ends); end++) {
            double kept = metrics[i].value;
            metrics[i].value = ends[end];
            double value = evaluate(predicted, expression).number;
            if (direction * value > direction * extreme)
                extreme = value;
            else
                metrics[i].value = kept;
        }
    }
    return extreme;
}

Prediction predicted_design_predict(PredictedDesign *predicted, const Expression *expression,
                                    const Prediction *predictions) {
    bool has_intervals = true;
    for (size_t i = 0; i < predicted->unknowns->metrics.count; i++) {
        predicted->metrics.items[i].value = predictions[i].value;
        has_intervals &= !isnan(predictions[i].low);
    }
    Prediction prediction = {evaluate(predicted, expression).number, NAN, NAN, NAN};
    if (has_intervals) {
        prediction.low = extreme_of(predicted, expression, predictions, -1);
        prediction.high = extreme_of(predicted, expression, predictions, 1);
    }
    return prediction;
}
