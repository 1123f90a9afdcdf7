/* Evaluating a study's designs again, where their results are not enough for this run. */
#pragma once

#include "simulation/whole.h"
#include "study/store/store.h"

/* What that needs from the run. */
typedef struct {
    const Space *space;
    Evaluator *evaluator;
    Store *store;
    /* False interrupts, which is not a failure. `is_foreseen` if the work was known before it began, unlike a race's.
     */
    bool (*report)(void *context, double designs_done, size_t count, bool is_foreseen);
    void (*replaced)(void *context, const Design *design, const Outcome *outcome);
    void *context;
    bool is_interrupted;
} Revision;

typedef struct {
    ARRAY(Design) designs; /* shallow copies */
    Effort effort;
    bool traces;
    bool is_foreseen;
    /* May be NULL. It gives the metrics to store in place of the outcome's, to be freed. */
    Metrics (*judge)(void *context, const Design *design, const Outcome *outcome);
    void *context;
} Reevaluation;

/* Replaces the designs' results as they arrive, and frees the list. */
bool reevaluate(Revision *revision, Reevaluation *batch, Error *error);

bool has_critical_path(const Metrics *metrics);
bool goal_reads_critical_path(const Space *space);
/* Evaluates the designs whose results lack a critical path that the objectives or constraints read. */
bool add_missing_paths(Revision *revision, Error *error);
