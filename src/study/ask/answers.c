#include "study/ask/answers.h"

#include "base/text/nearest.h"
#include "study/surrogate/acquisition.h"
#include "study/surrogate/incumbents.h"
#include "study/surrogate/model_report.h"
#include "study/surrogate/predicted_design.h"

#include <strings.h>

enum { RECOMMENDING_BREADTH = 1 << 13 };

json_t *answer_new(const Query *query, const char *question) {
    json_t *objectives = json_array();
    for (size_t i = 0; i < query->space.goal.objectives.count; i++) {
        const Objective *objective = &query->space.goal.objectives.items[i];
        json_array_append_new(objectives, json_pack("{ss}", objective->is_maximized ? "maximize" : "minimize",
                                                    objective->expression.text));
    }
    return json_pack("{ss so so so}", "question", question, "estimated_error",
                     real_or_null(surrogate_error(query->surrogate)), "model", surrogate_to_json(query->surrogate),
                     "objectives", objectives);
}

static json_t *known_figure(double value, const char *source) {
    return json_pack("{so ss}", "value", real_or_null(value), "source", source);
}

static json_t *predicted_figure(Prediction guess) {
    return json_pack("{so so so ss}", "value", real_or_null(guess.value), "low", real_or_null(guess.low), "high",
                     real_or_null(guess.high), "source", "predicted");
}

static json_t *metrics_to_json(const Query *query, const Design *design, const Trial *trial,
                               const Prediction *predictions) {
    json_t *metrics = json_object();
    const Names *names = &query->surrogate->unknowns.metrics;
    for (size_t i = 0; i < names->count; i++) {
        json_t *figure = trial ? known_figure(metrics_get(&trial->metrics, names->items[i]), "simulated")
                               : predicted_figure(predictions[i]);
        json_object_set_new(metrics, names->items[i], figure);
    }
    Metrics computed = {0};
    design_known_metrics(design, &computed);
    for (size_t i = 0; i < computed.count; i++)
        json_object_set_new(metrics, computed.items[i].name, known_figure(computed.items[i].value, "computed"));
    metrics_free(&computed);
    return metrics;
}

static json_t *objectives_to_json(const Space *space, const double *costs) {
    json_t *objectives = json_object();
    for (size_t i = 0; i < space->goal.objectives.count; i++) {
        const Objective *objective = &space->goal.objectives.items[i];
        json_object_set_new(objectives, objective->expression.text,
                            real_or_null(objective->is_maximized ? -costs[i] : costs[i]));
    }
    return objectives;
}

static json_t *predict_objectives(PredictedDesign *predicted, const Prediction *predictions) {
    json_t *figures = json_object();
    for (size_t i = 0; i < predicted->space->goal.objectives.count; i++) {
        const Expression *expression = &predicted->space->goal.objectives.items[i].expression;
        if (expression_needs_evaluation(expression))
            json_object_set_new(figures, expression->text,
                                predicted_figure(predicted_design_predict(predicted, expression, predictions)));
    }
    return figures;
}

static json_t *texts_to_json(const Design *design) {
    json_t *texts = json_object();
    for (size_t i = 0; i < design->space->axis_count; i++) {
        const Column *column = &design->space->columns.items[i];
        char text[SETTING_TEXT];
        if (column->axis.count > 1)
            json_object_set_new(texts, column->parameter->key,
                                json_string(value_text(column->parameter, design->values[i], text)));
    }
    return texts;
}

static json_t *describe(const Query *query, PredictedDesign *predicted, const Prediction *predictions, double chance) {
    const Design *design = predicted->design;
    const Trial *trial = trials_find(&query->trials, design);
    size_t metrics = surrogate_metric_count(query->surrogate);
    double *values = allocate(metrics, sizeof *values);
    for (size_t i = 0; i < metrics; i++)
        values[i] = predictions[i].value;
    bool is_feasible = predicted_design_evaluate(predicted, values) && design_is_allowed(design);
    free(values);
    json_t *described =
        json_pack("{so so ss sb so so}", "design", design_to_json(design), "text", texts_to_json(design), "source",
                  trial ? "simulated" : "predicted", "feasible", trial ? trial->is_feasible : is_feasible, "objectives",
                  objectives_to_json(design->space, trial ? trial->costs : predicted->costs), "metrics",
                  metrics_to_json(query, design, trial, predictions));
    if (trial)
        chance = trial_soundness(&query->surrogate->unknowns, trial) == TRIAL_SOUND;
    else
        json_object_set_new(described, "predicted_objectives", predict_objectives(predicted, predictions));
    if (query->surrogate->classifier)
        json_object_set_new(described, "chance_of_failure", json_real(1 - chance));
    return described;
}

json_t *answer_designs(const Query *query, const Design *const *designs, size_t count) {
    const Surrogate *surrogate = query->surrogate;
    Prediction *predictions = surrogate_predict(surrogate, designs, count);
    double *chances = surrogate_chances(surrogate, designs, count);
    PredictedDesign predicted = predicted_design_new(&query->space, &surrogate->unknowns);
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        predicted_design_take(&predicted, designs[i]);
        json_array_append_new(
            list, describe(query, &predicted, predictions + i * surrogate_metric_count(surrogate), chances[i]));
    }
    predicted_design_free(&predicted);
    free(chances);
    free(predictions);
    return list;
}

json_t *answer_value(const Space *space, size_t axis, uint64_t choice) {
    const Column *column = &space->columns.items[axis];
    Value value = axis_value(&column->axis, choice);
    char text[SETTING_TEXT];
    return json_pack("{so ss}", "value", value_to_json(column->parameter, value), "text",
                     value_text(column->parameter, value, text));
}

const Design *answer_anchor(const Query *query) {
    TrialList trials = trial_list(&query->trials);
    TrialList best = top_trials(&trials, 1);
    const Trial *anchor = best.count ? best.items[0] : query->trials.all.items[0];
    free(best.items);
    free(trials.items);
    return &anchor->design;
}

bool answer_find_axis(const Space *space, const char *key, size_t *axis, Error *error) {
    Nearest nearest = {.typed = key};
    for (*axis = 0; *axis < space->axis_count; ++*axis) {
        const char *own = space->columns.items[*axis].parameter->key;
        if (strcasecmp(own, key) == 0)
            return true;
        nearest_offer(&nearest, own);
    }
    return FAIL_USAGE(error, "the study does not vary '%.200s'; did you mean '%s'?", key, nearest.best);
}

void answer_recommend(const Query *query, size_t count, Candidates *picks) {
    Candidates pool = {0};
    candidates_draw(&pool, &query->space, RECOMMENDING_BREADTH, query->seed);
    Acquisition acquisition = {
        .surrogate = query->surrogate,
        .trials = &query->trials,
        .pool = &pool,
        .breadth = RECOMMENDING_BREADTH,
        .random = &(Random){query->seed},
        .kind = ACQUIRE_BY_PREDICTION,
    };
    acquire(&acquisition, count, picks);
    candidates_free(&pool);
}
