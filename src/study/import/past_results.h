/* The results that an import has found, gathered by design, and the choice among those of one design. */
#pragma once

#include "study/space/rows.h"

/* In place of a workload's index, for a result that covers them all. */
#define ALL_WORKLOADS SIZE_MAX

typedef struct {
    char *origin; /* a run's folder or file, or a table */
    size_t workload;
    Outcome outcome; /* the metrics' names belong to the PastResults */
} PastResult;

typedef struct {
    uint64_t *choices;
    ARRAY(PastResult) results; /* in the order found */
} PastDesign;

/* Starts zeroed. */
typedef struct {
    ARRAY(PastDesign) designs; /* in the order found */
    Map places;                /* by design_hash, from 1 */
    Names metrics;
} PastResults;

/* Copies what it is given. A result of all workloads that breaks the space's `valid:` becomes a failure. */
void past_results_add(PastResults *found, const Design *design, const char *origin, size_t workload, Outcome outcome);
void past_results_free(PastResults *found);

/* Leaves the design with one result, of all workloads, and adds the number of repeats that went into it or were passed
 * over. Fails where results differ and `repeats` is unsaid, or where a workload has no run. */
bool past_results_settle(PastResults *found, const Design *design, Repeats repeats, uint64_t *repeated, Error *error);

/* The first of a's metrics for which b has another value; or NULL. */
const Metric *differing_metric(const Metrics *a, const Metrics *b);
