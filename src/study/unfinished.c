#include "study/unfinished.h"

#include "study/evaluators/early_stopping.h"

#include <math.h>
#include <string.h>

static const char NOTE[] = "objectives and constraints";
static const char CAUSE[] = "critical_path.";

typedef struct {
    const Space *space;
    Design design;
    bool needs_path;
    Trials suspects;
    double least_cost; /* of the finished designs */
} Scan;

typedef struct {
    const Finishing *finishing;
    ARRAY(Design) designs; /* shallow copies */
    bool has_failed;
    bool is_stopped;
    Error *error;
} UnfinishedBatch;

bool is_stopped_early(const Metrics *metrics) {
    return metrics_get(metrics, "stopped_early") > 0;
}

static bool has_path(const Metrics *metrics) {
    for (size_t i = 0; i < metrics->count; i++)
        if (strstr(metrics->items[i].name, CAUSE) && !isnan(metrics->items[i].value))
            return true;
    return false;
}

static bool reads_path(const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (strstr(expression->terms.items[i].reference.metric ?: "", CAUSE))
            return true;
    return false;
}

static bool needs_path(const Space *space) {
    bool is_needed = false;
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        is_needed |= reads_path(&space->goal.objectives.items[i].expression);
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        is_needed |= reads_path(&space->goal.constraints.items[i].expression);
    return is_needed;
}

/* To be freed. */
static char *describe_goal(const Space *space) {
    json_t *lines = json_array();
    for (const Objective *goal = space->goal.objectives.items;
         goal < space->goal.objectives.items + space->goal.objectives.count; goal++)
        json_array_append_new(lines,
                              json_pack("{ss}", goal->is_maximized ? "maximize" : "minimize", goal->expression.text));
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        json_array_append_new(lines, json_string(space->goal.constraints.items[i].expression.text));
    char *text = json_dumps(lines, JSON_COMPACT);
    json_decref(lines);
    return text;
}

static void scan_result(void *context, const StoredResult *result) {
    Scan *scan = context;
    const Metrics *metrics = &result->outcome.metrics;
    if (result->outcome.failure || !design_from_json(&scan->design, result->design) ||
        design_broken_constraint(&scan->design, NULL))
        return;
    if (is_stopped_early(metrics) || (scan->needs_path && !has_path(metrics)))
        trials_add(&scan->suspects, trial_new(&scan->design, &result->outcome));
    else if (!design_broken_constraint(&scan->design, metrics))
        scan->least_cost =
            fmin(scan->least_cost, objective_cost(scan->space->goal.objectives.items, &scan->design, metrics));
}

static bool receive(void *context, size_t index, const Outcome *outcome) {
    UnfinishedBatch *batch = context;
    Store *store = batch->finishing->store;
    batch->has_failed |= !store_replace(store, &batch->designs.items[index], outcome, batch->error) ||
                         !store_commit(store, batch->error);
    return !batch->has_failed;
}

static bool report(void *context, double designs_done) {
    UnfinishedBatch *batch = context;
    Progress progress = batch->finishing->progress;
    batch->is_stopped |=
        progress.report && !progress.report(progress.context, designs_done / (double)batch->designs.count);
    return !batch->is_stopped && !batch->has_failed;
}

static bool evaluate_in_full(UnfinishedBatch *batch, bool traces) {
    Evaluator *evaluator = batch->finishing->evaluator;
    Evaluator before = *evaluator;
    evaluator->may_stop_early = false;
    evaluator->traces |= traces;
    bool is_done = evaluator->evaluate(evaluator, batch->designs.items, batch->designs.count,
                                       (Receiver){receive, report, batch}, batch->error);
    evaluator->may_stop_early = before.may_stop_early;
    evaluator->traces = before.traces;
    return is_done && !batch->has_failed;
}

static bool finish_suspects(UnfinishedBatch *batch, const Scan *scan, bool takes_all) {
    bool traces = false;
    for (size_t i = 0; i < scan->suspects.all.count; i++) {
        const Trial *trial = scan->suspects.all.items[i];
        if (takes_all || (scan->needs_path && !has_path(&trial->metrics)) ||
            !trial_cannot_beat(trial, scan->least_cost)) {
            *ARRAY_ADD(batch->designs) = trial->design;
            traces |= has_path(&trial->metrics);
        }
    }
    return !batch->designs.count || evaluate_in_full(batch, traces);
}

bool finish_results(const Finishing *finishing, bool takes_all, Error *error) {
    const Space *space = finishing->space;
    Store *store = finishing->store;
    if (space->evaluation.kind != EVALUATOR_BUILT_IN)
        return true;
    Scan scan = {space, design_create(space), needs_path(space), .least_cost = INFINITY};
    UnfinishedBatch batch = {finishing, .error = error};
    const Names *metrics = store_metrics(store);
    bool may_have_suspects = scan.needs_path || names_find(metrics, "stopped_early", 0) < metrics->count;
    char *goal = describe_goal(space);
    char *last_goal = NULL;
    bool is_done = store_get_note(store, NOTE, &last_goal, error) &&
                   (!may_have_suspects || store_each(store, scan_result, &scan, error));
    bool is_new_goal = !last_goal || strcmp(goal, last_goal) != 0;
    is_done = is_done && finish_suspects(&batch, &scan, takes_all || is_new_goal) &&
              (!is_new_goal || batch.is_stopped || store_put_note(store, NOTE, goal, error));
    free(last_goal);
    free(goal);
    free(batch.designs.items);
    trials_free(&scan.suspects);
    design_free(&scan.design);
    return is_done;
}
