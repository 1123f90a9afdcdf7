#include "study/surrogate/predicted_design.h"

#include <math.h>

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
