#include "study/unfinished.h"

#include <math.h>
#include <string.h>

static const char CAUSE[] = "critical_path.";

typedef struct {
    Revision *revision;
    const Reevaluation *batch;
    bool has_failed;
    Error *error;
} Replacing;

static bool receive(void *context, size_t index, const Outcome *outcome) {
    Replacing *replacing = context;
    Revision *revision = replacing->revision;
    const Reevaluation *batch = replacing->batch;
    const Design *design = &batch->designs.items[index];
    Outcome judged = *outcome;
    if (batch->judge)
        judged.metrics = batch->judge(batch->context, design, outcome);
    replacing->has_failed |=
        !store_replace(revision->store, design, &judged, replacing->error) ||
        (!revision->evaluator->delivers_in_bursts && !store_offer_commit(revision->store, replacing->error));
    revision->replaced(revision->context, design, &judged);
    if (batch->judge)
        metrics_free(&judged.metrics);
    return !replacing->has_failed;
}

static bool report(void *context, double designs_done) {
    Replacing *replacing = context;
    Revision *revision = replacing->revision;
    const Reevaluation *batch = replacing->batch;
    replacing->has_failed = replacing->has_failed || !store_offer_commit(revision->store, replacing->error);
    revision->is_interrupted |=
        !revision->report(revision->context, designs_done, batch->designs.count, batch->is_foreseen);
    return !revision->is_interrupted && !replacing->has_failed;
}

bool reevaluate(Revision *revision, Reevaluation *batch, Error *error) {
    Evaluator *evaluator = revision->evaluator;
    Replacing replacing = {revision, batch, .error = error};
    bool traced = evaluator->traces;
    evaluator->traces |= batch->traces;
    evaluator->effort = batch->effort;
    bool is_done = !batch->designs.count || !report(&replacing, 0) ||
                   evaluator->evaluate(evaluator, batch->designs.items, batch->designs.count,
                                       (Receiver){receive, report, &replacing}, error);
    evaluator->effort = (Effort){0};
    evaluator->traces = traced;
    free(batch->designs.items);
    return is_done && !replacing.has_failed;
}

bool has_critical_path(const Metrics *metrics) {
    for (size_t i = 0; i < metrics->count; i++)
        if (!isnan(metrics->items[i].value) && strstr(metrics->items[i].name, CAUSE))
            return true;
    return false;
}

static bool reads_path(const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (strstr(expression->terms.items[i].reference.metric ?: "", CAUSE))
            return true;
    return false;
}

bool goal_reads_critical_path(const Space *space) {
    bool is_needed = false;
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        is_needed |= reads_path(&space->goal.objectives.items[i].expression);
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        is_needed |= reads_path(&space->goal.constraints.items[i].expression);
    return is_needed;
}

typedef struct {
    Design design;
    ARRAY(Design) lacking;
} PathScan;

static void scan_result(void *context, const StoredResult *result) {
    PathScan *scan = context;
    if (!result->outcome.failure && !has_critical_path(&result->outcome.metrics) &&
        design_from_json(&scan->design, result->design) && !design_broken_constraint(&scan->design, NULL))
        *ARRAY_ADD(scan->lacking) = design_copy(&scan->design);
}

bool add_missing_paths(Revision *revision, Error *error) {
    if (revision->space->evaluation.kind != EVALUATOR_BUILT_IN || !goal_reads_critical_path(revision->space))
        return true;
    PathScan scan = {design_create(revision->space), .lacking = {0}};
    Reevaluation batch = {.is_foreseen = true};
    bool is_read = store_each(revision->store, scan_result, &scan, error);
    for (size_t i = 0; is_read && i < scan.lacking.count; i++)
        *ARRAY_ADD(batch.designs) = scan.lacking.items[i];
    bool is_done = is_read && reevaluate(revision, &batch, error);
    for (size_t i = 0; i < scan.lacking.count; i++)
        design_free(&scan.lacking.items[i]);
    free(scan.lacking.items);
    design_free(&scan.design);
    return is_done;
}
