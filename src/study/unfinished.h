/* Results that were enough for an earlier run of a study, and may mislead this one: those of designs that a search
 * stopped early, and those that lack a critical path which the objectives or constraints now read. */
#pragma once

#include "simulation/whole.h"
#include "study/store/store.h"

/* Whether the result is of a design that was stopped early. */
bool is_stopped_early(const Metrics *metrics);

typedef struct {
    const Space *space;
    Evaluator *evaluator;
    Store *store;
    Progress progress;
} Finishing;

/* Evaluates such designs again, and replaces their results. Unless `takes_all`, a stopped design stays as it is while
 * the objectives and constraints are the last run's and the space's best design still rules it out. Being stopped by
 * the progress report is not a failure. */
bool finish_results(const Finishing *finishing, bool takes_all, Error *error);
