#include "study/import/past_results.h"

#include "study/evaluators/commands/outputs.h"
#include "study/readers/values.h"

#include <string.h>

enum { RIVALS_SHOWN = 4 };
/* A result that has been through a table of text may have lost its last digits. */
static const double ROUNDING = 1e-9;

typedef ARRAY(const PastResult *) Selection;

static PastDesign *find_or_add(PastResults *found, const Design *design) {
    uint64_t hash = design_hash(design);
    if (!map_get(&found->places, hash)) {
        size_t bytes = design->space->axis_count * sizeof *design->choices;
        ARRAY_ADD(found->designs)->choices = memcpy(allocate(bytes + 1, 1), design->choices, bytes);
        map_put(&found->places, hash, found->designs.count);
    }
    return &found->designs.items[map_get(&found->places, hash) - 1];
}

/* A table may have millions of values, so their names are kept once. */
static Metrics share_names(Names *names, const Metrics *metrics) {
    Metrics shared = {allocate(metrics->count, sizeof(Metric)), metrics->count, metrics->count};
    for (size_t i = 0; i < metrics->count; i++) {
        size_t place = names_find(names, metrics->items[i].name, i);
        if (place == names->count)
            names_add(names, metrics->items[i].name);
        shared.items[i] = (Metric){names->items[place], metrics->items[i].value};
    }
    return shared;
}

void past_results_add(PastResults *found, const Design *design, const char *origin, size_t workload, Outcome outcome) {
    if (workload == ALL_WORKLOADS && !outcome.failure && !design_is_valid(design, &outcome.metrics))
        outcome = (Outcome){.failure = design->space->evaluation.invalidity};
    PastResult result = {copy_text(origin),
                         workload,
                         {outcome.failure ? copy_text(outcome.failure) : NULL,
                          .metrics = share_names(&found->metrics, &outcome.metrics)}};
    PastDesign *past = find_or_add(found, design);
    *ARRAY_ADD(past->results) = result;
}

static void drop_first_results(PastDesign *past, size_t count) {
    for (PastResult *result = past->results.items; result < past->results.items + count; result++) {
        free(result->origin);
        free((char *)result->outcome.failure);
        free(result->outcome.metrics.items);
    }
    past->results.count -= count;
    memmove(past->results.items, past->results.items + count, past->results.count * sizeof(PastResult));
}

void past_results_free(PastResults *found) {
    for (PastDesign *past = found->designs.items; past < found->designs.items + found->designs.count; past++) {
        drop_first_results(past, past->results.count);
        free(past->results.items);
        free(past->choices);
    }
    free(found->designs.items);
    map_free(&found->places);
    names_free(&found->metrics);
    *found = (PastResults){0};
}

const Metric *differing_metric(const Metrics *a, const Metrics *b) {
    for (const Metric *metric = a->items; metric < a->items + a->count; metric++)
        if (fabs(metric->value - metrics_get(b, metric->name)) > ROUNDING * fabs(metric->value))
            return metric;
    return NULL;
}

/* Beside a success, a failure is taken for a try that was later repeated. */
static Selection successes(const PastDesign *past, size_t workload) {
    Selection selection = {0};
    for (const PastResult *result = past->results.items; result < past->results.items + past->results.count; result++)
        if (result->workload == workload && !result->outcome.failure)
            *ARRAY_ADD(selection) = result;
    return selection;
}

static bool fail_conflict(const Selection *rivals, size_t differing, const char *metric, Error *error) {
    error_set(error, "it has %zu results, which differ in %.100s:", rivals->count, metric);
    for (size_t i = 0; i < rivals->count; i++)
        if (i < RIVALS_SHOWN || i == differing)
            error_append(error, "%s %.12g in %.280s", i ? "," : "",
                         metrics_get(&rivals->items[i]->outcome.metrics, metric), rivals->items[i]->origin);
    error_append(error, ". If the runs were set up differently, add that parameter to the space or import only one. If "
                        "they are repeats, give --repeats mean");
    return false;
}

static double mean_of(const Selection *results, const char *metric) {
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < results->count; i++) {
        double value = metrics_get(&results->items[i]->outcome.metrics, metric);
        sum += isnan(value) ? 0 : value;
        count += !isnan(value);
    }
    return count > 0 ? sum / count : NAN;
}

/* A metric that only some of the results have is taken from those. */
static bool merge(const Selection *results, Repeats repeats, Metrics *merged, Error *error) {
    for (size_t i = 0; i < results->count; i++) {
        const Metrics *own = &results->items[i]->outcome.metrics;
        const Metric *conflict = repeats == REPEATS_UNSAID ? differing_metric(own, merged) : NULL;
        if (conflict)
            return fail_conflict(results, i, conflict->name, error);
        for (const Metric *metric = own->items; metric < own->items + own->count; metric++)
            if (isnan(metrics_get(merged, metric->name)) || (repeats == REPEATS_LAST && !isnan(metric->value)))
                metrics_set(merged, metric->name, metric->value);
    }
    for (size_t i = 0; repeats == REPEATS_MEAN && i < merged->count; i++)
        merged->items[i].value = mean_of(results, merged->items[i].name);
    return true;
}

/* Adds a result of all workloads, if the design has runs of single ones. */
static bool combine_workloads(PastResults *found, const Design *design, Repeats repeats, uint64_t *repeated,
                              Error *error) {
    const PastDesign *past = find_or_add(found, design);
    const PastResult *single = NULL;
    for (size_t i = 0; !single && i < past->results.count; i++)
        single = past->results.items[i].workload == ALL_WORKLOADS ? NULL : &past->results.items[i];
    if (!single)
        return true;
    const Workloads *workloads = &design->space->evaluation.workloads;
    Metrics *runs = allocate(workloads->count, sizeof *runs);
    bool is_whole = true;
    for (size_t i = 0; is_whole && i < workloads->count; i++) {
        Selection results = successes(past, i);
        is_whole = results.count ? merge(&results, repeats, &runs[i], error)
                                 : FAIL(error, "it has no run of %.200s", basename(workloads->items[i].path));
        *repeated += results.count - is_whole;
        free(results.items);
    }
    Outcome outcome = {0};
    if (is_whole) {
        combine_runs(design->space, runs, &outcome.metrics);
        past_results_add(found, design, single->origin, ALL_WORKLOADS, outcome);
    }
    metrics_free(&outcome.metrics);
    for (size_t i = 0; i < workloads->count; i++)
        metrics_free(&runs[i]);
    free(runs);
    return is_whole;
}

bool past_results_settle(PastResults *found, const Design *design, Repeats repeats, uint64_t *repeated, Error *error) {
    PastDesign *past = find_or_add(found, design);
    if (past->results.count == 1 && past->results.items->workload == ALL_WORKLOADS)
        return true;
    uint64_t extra = 0;
    if (!combine_workloads(found, design, repeats, &extra, error))
        return false;
    size_t count = past->results.count;
    const PastResult *whole = past->results.items;
    for (const PastResult *result = past->results.items; result < past->results.items + count; result++) {
        extra += result->workload == ALL_WORKLOADS;
        whole = result->workload == ALL_WORKLOADS ? result : whole;
    }
    Selection results = successes(past, ALL_WORKLOADS);
    whole = results.count ? results.items[0] : whole;
    Outcome outcome = {.failure = whole->outcome.failure};
    bool is_settled = merge(&results, repeats, &outcome.metrics, error);
    if (is_settled) {
        past_results_add(found, design, whole->origin, ALL_WORKLOADS, outcome);
        drop_first_results(past, count);
        *repeated += extra - 1;
    }
    metrics_free(&outcome.metrics);
    free(results.items);
    return is_settled;
}
