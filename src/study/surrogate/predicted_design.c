#include "study/surrogate/predicted_design.h"

#include <math.h>

static bool reads_known(const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (expression->terms.items[i].reference.is_known)
            return true;
    return false;
}

PredictedDesign predicted_design_new(const Space *space, const Unknowns *unknowns) {
    PredictedDesign supposition = {space, unknowns, .costs = allocate(space->objectives.count, sizeof(double))};
    for (size_t i = 0; i < unknowns->metrics.count; i++)
        metrics_set(&supposition.metrics, unknowns->metrics.items[i], NAN);
    for (size_t i = 0; i < space->objectives.count; i++)
        supposition.reads_known |= reads_known(&space->objectives.items[i].expression);
    for (size_t i = 0; i < space->constraints.count; i++) {
        const Constraint *constraint = &space->constraints.items[i];
        supposition.reads_known |= constraint->needs_metrics && reads_known(&constraint->expression);
    }
    return supposition;
}

void predicted_design_free(PredictedDesign *supposition) {
    metrics_free(&supposition->metrics);
    free(supposition->costs);
}

void predicted_design_take(PredictedDesign *supposition, const Design *design) {
    supposition->design = design;
    if (supposition->reads_known)
        memo_known_metrics(supposition->memo, design, &supposition->metrics);
}

static Value evaluate(const PredictedDesign *supposition, const Expression *expression) {
    return design_evaluate(supposition->design, expression, &supposition->metrics);
}

bool predicted_design_judge(PredictedDesign *supposition, const double *values) {
    const Space *space = supposition->space;
    for (size_t i = 0; i < supposition->unknowns->metrics.count; i++)
        supposition->metrics.items[i].value = values[i];
    bool is_feasible = true;
    for (size_t i = 0; i < space->objectives.count; i++) {
        const Objective *objective = &space->objectives.items[i];
        double value = evaluate(supposition, &objective->expression).number;
        supposition->costs[i] = objective->is_maximized ? -value : value;
        is_feasible &= isfinite(value) != 0;
    }
    for (size_t i = 0; is_feasible && i < space->constraints.count; i++) {
        const Constraint *constraint = &space->constraints.items[i];
        if (constraint->needs_metrics && !supposition->unknowns->is_gate[i])
            is_feasible = is_true(evaluate(supposition, &constraint->expression));
    }
    return is_feasible;
}

/* The least value of the expression if `direction` is -1, and the greatest if it is 1. */
static double extreme_of(PredictedDesign *supposition, const Expression *expression, const Prediction *predictions,
                         double direction) {
    Metric *metrics = supposition->metrics.items;
    size_t count = supposition->unknowns->metrics.count;
    for (size_t i = 0; i < count; i++)
        metrics[i].value = predictions[i].value;
    double extreme = evaluate(supposition, expression).number;
    for (size_t i = 0; i < count; i++) {
        const double ends[] = {predictions[i].low, predictions[i].high};
        for (size_t end = 0; end < COUNT_OF(ends); end++) {
            double kept = metrics[i].value;
            metrics[i].value = ends[end];
            double value = evaluate(supposition, expression).number;
            if (direction * value > direction * extreme)
                extreme = value;
            else
                metrics[i].value = kept;
        }
    }
    return extreme;
}

Prediction predicted_design_predict(PredictedDesign *supposition, const Expression *expression,
                                    const Prediction *predictions) {
    bool has_intervals = true;
    for (size_t i = 0; i < supposition->unknowns->metrics.count; i++) {
        supposition->metrics.items[i].value = predictions[i].value;
        has_intervals &= !isnan(predictions[i].low);
    }
    Prediction prediction = {evaluate(supposition, expression).number, NAN, NAN, NAN};
    if (has_intervals) {
        prediction.low = extreme_of(supposition, expression, predictions, -1);
        prediction.high = extreme_of(supposition, expression, predictions, 1);
    }
    return prediction;
}
