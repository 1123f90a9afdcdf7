#include "study/views/views.h"

#include "base/text/json.h"
#include "study/ask/answers.h"
#include "study/surrogate/predicted_design.h"
#include "study/views/tabulation.h"

#include <assert.h>

enum { MOST_TRAINING_TRIALS = 1000, MOST_PREDICTED = 1 << 15, MOST_CHANGES_OF_AN_AXIS = 64 };

/* One prediction interval costs the square of the number of training trials. This much work takes about a second. */
static const double INTERVAL_WORK = 2e9;

Query *forecast_open(const char *path, const Names *metrics, size_t threads, Error *error) {
    return query_open(
        &(QueryOptions){.path = path, .threads = threads, .metrics = *metrics, .most_rows = MOST_TRAINING_TRIALS},
        error);
}

/* Whether the objective is worked out from predicted metrics, and is not simply one of them. */
static bool is_predicted_formula(const Query *query, const Expression *objective) {
    const Names *predicted = &query->surrogate->unknowns.metrics;
    return expression_needs_evaluation(objective) && names_find(predicted, objective->text, 0) == predicted->count;
}

static void name_with_bounds(Names *names, const char *name) {
    static const char *const ENDINGS[] = {"", "_low", "_high"};
    for (size_t i = 0; i < COUNT_OF(ENDINGS); i++)
        *ARRAY_ADD(*names) = format_text("%s%s", name, ENDINGS[i]);
}

/* Gives the column after the three that it fills. */
static Metric *set_with_bounds(Metric *column, Prediction prediction) {
    column[0].value = prediction.value;
    column[1].value = prediction.low;
    column[2].value = prediction.high;
    return column + 3;
}

/* Each predicted metric and formula with its two bounds, and then the metrics that are computed. */
static Names name_columns(const Query *query) {
    const Names *predicted = &query->surrogate->unknowns.metrics;
    Names names = {0};
    for (size_t i = 0; i < predicted->count; i++)
        name_with_bounds(&names, predicted->items[i]);
    for (size_t i = 0; i < query->space.goal.objectives.count; i++)
        if (is_predicted_formula(query, &query->space.goal.objectives.items[i].expression))
            name_with_bounds(&names, query->space.goal.objectives.items[i].expression.text);
    for (size_t i = 0; i < query->space.known.count; i++)
        names_add(&names, query->space.known.items[i]);
    return names;
}

/* Only the first `bounded` designs get intervals. */
static Prediction *predict(const Surrogate *surrogate, const Design *const *designs, size_t count, size_t bounded) {
    size_t metrics = surrogate_metric_count(surrogate);
    Prediction *predictions =
        reallocate(surrogate_predict(surrogate, designs, bounded), count * metrics, sizeof(Prediction));
    if (bounded == count)
        return predictions;
    double *values = surrogate_values(surrogate, designs + bounded, count - bounded);
    for (size_t i = 0; i < (count - bounded) * metrics; i++)
        predictions[bounded * metrics + i] = (Prediction){values[i], NAN, NAN, NAN};
    free(values);
    return predictions;
}

static void fill_rows(Tabulation *tabulation, const Names *names, const Query *query, const Design *const *designs,
                      size_t count, size_t bounded) {
    const Surrogate *surrogate = query->surrogate;
    Prediction *predictions = predict(surrogate, designs, count, bounded);
    double *chances = surrogate_chances(surrogate, designs, count);
    Outcome outcome = {0};
    for (size_t i = 0; i < names->count; i++)
        *ARRAY_ADD(outcome.metrics) = (Metric){copy_text(names->items[i]), NAN};
    assert(outcome.metrics.items);
    size_t metrics = surrogate_metric_count(surrogate);
    PredictedDesign predicted = predicted_design_new(&query->space, &surrogate->unknowns);
    for (size_t row = 0; row < count; row++) {
        const Prediction *own = predictions + row * metrics;
        Metric *column = outcome.metrics.items;
        for (size_t i = 0; i < metrics; i++)
            column = set_with_bounds(column, own[i]);
        for (size_t i = 0; i < query->space.goal.objectives.count; i++) {
            const Expression *objective = &query->space.goal.objectives.items[i].expression;
            if (!is_predicted_formula(query, objective))
                continue;
            predicted_design_take(&predicted, designs[row]);
            column = set_with_bounds(column, predicted_design_predict(&predicted, objective, own));
        }
        design_known_metrics(designs[row], &outcome.metrics);
        outcome.failure = chances[row] < 0.5 ? "designs like it have failed" : NULL;
        tabulation_add(tabulation, designs[row], &outcome);
    }
    predicted_design_free(&predicted);
    metrics_free(&outcome.metrics);
    free(chances);
    free(predictions);
}

static json_t *tabulate(const Query *query, const Design *const *designs, size_t count, size_t bounded) {
    Names names = name_columns(query);
    Tabulation *tabulation = tabulation_new(&query->space, &names);
    if (count)
        fill_rows(tabulation, &names, query, designs, count, min_u64(bounded, count));
    json_t *table = tabulation_to_json(tabulation, &names);
    tabulation_free(tabulation);
    names_free(&names);
    return table;
}

static void add_changes_of_best(const Query *query, Candidates *candidates) {
    for (size_t axis = 0; axis < query->space.axis_count; axis++) {
        Design design = design_copy(answer_anchor(query));
        uint64_t choices[MOST_CHANGES_OF_AN_AXIS];
        size_t count = coding_spread(&query->coding, axis, MOST_CHANGES_OF_AN_AXIS, choices);
        for (size_t i = 0; i < count; i++) {
            design.choices[axis] = choices[i];
            design_update(&design);
            candidates_add(candidates, &design);
        }
        design_free(&design);
    }
}

static void add_base_core(const Query *query, Candidates *candidates) {
    Design design = design_create(&query->space);
    if (design_take_base(&design))
        candidates_add(candidates, &design);
    design_free(&design);
}

static void add_predictions(const Query *query, json_t *view) {
    Candidates untried = {.trials = &query->trials};
    add_base_core(query, &untried);
    add_changes_of_best(query, &untried);
    double rows = (double)query->surrogate->rows;
    size_t bounded = max_u64(untried.all.count, (uint64_t)(INTERVAL_WORK / (rows * rows)));
    bool is_whole = space_size(&query->space) <= query->trials.all.count ||
                    candidates_survey(&untried, &query->space, MOST_PREDICTED, hash_mix(query->seed));
    json_object_set_new(view, "whole_space", json_boolean(is_whole));
    json_object_set_new(view, "predicted", tabulate(query, candidates_designs(&untried), untried.all.count, bounded));
    candidates_free(&untried);
}

/* The regressor's rows are the training trials that are not broken, and its targets are shifted and scaled. */
static json_t *list_held_out(const Query *query, size_t metric) {
    const Surrogate *surrogate = query->surrogate;
    size_t metrics = surrogate_metric_count(surrogate);
    const double *held_out = regressor_held_out(surrogate->model) + metric;
    json_t *truths = json_array();
    json_t *guesses = json_array();
    for (size_t i = 0; i < query->training.all.count; i++) {
        const Trial *trial = query->training.all.items[i];
        if (trial_soundness(&surrogate->unknowns, trial) == TRIAL_BROKEN)
            continue;
        double *scales = surrogate_scales(surrogate, &(const Design *){&trial->design}, 1);
        double truth = metrics_get(&trial->metrics, surrogate->unknowns.metrics.items[metric]);
        json_array_append_new(truths, json_quantity(truth));
        json_array_append_new(guesses, json_quantity(surrogate_unshift(surrogate, metric, *held_out * scales[metric])));
        held_out += metrics;
        free(scales);
    }
    return json_pack("{so so}", "simulated", truths, "predicted", guesses);
}

json_t *view_forecast(const Query *query, Error *error) {
    json_t *view = query_effects(query, error);
    if (!view)
        return NULL;
    json_t *held_out = json_object();
    for (size_t i = 0; i < surrogate_metric_count(query->surrogate); i++)
        json_object_set_new(held_out, query->surrogate->unknowns.metrics.items[i], list_held_out(query, i));
    json_object_set_new(view, "held_out", held_out);
    add_predictions(query, view);
    return view;
}

json_t *view_prediction(const Query *query, const Names *settings, Error *error) {
    Design design;
    json_t *view = NULL;
    if (query_find_design(query, settings, &design, error))
        view = json_pack("{so}", "predicted", tabulate(query, &(const Design *){&design}, 1, 1));
    design_free(&design);
    return view;
}
