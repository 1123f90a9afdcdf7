/* What to change in a design. The critical path picks the likeliest single changes, and simulating them ranks them: a
 * cause's share is only a bound on the gain, and does not tell whether a larger cache would have held the data. */
#pragma once

#include "design/remedy.h"
#include "simulation/simulation.h"

#include <jansson.h>

/* A smaller cause is not worth a line. */
#define LEAST_SHOWN_SHARE 0.005

enum { DEFAULT_CHANGES_TRIED = 12 };

typedef struct {
    PathCause cause;
    double share; /* of the cycles */
} CauseShare;

/* The largest first. */
void rank_causes(const Metrics *metrics, CauseShare shares[CAUSE_COUNT]);
/* The largest cause, in a sentence that promises nothing; to be freed. */
char *path_advice(const CauseShare shares[CAUSE_COUNT]);

typedef struct {
    Remedy remedy;
    Estimate saving; /* as a part of the design's cycles */
    double area_mm2; /* added */
} TriedChange;

typedef struct {
    ARRAY(TriedChange) changes; /* the greatest saving first */
    bool is_estimate;
    char *text; /* a sentence or two */
} Advice;

typedef struct {
    const Config *given;  /* not yet resolved, so that what is auto follows each change */
    const Answer *answer; /* that design's, with the critical path */
    size_t most_changes;  /* if that covers all, even those that the path gives no reason for are tried */
    Progress progress;    /* being cancelled is a failure */
} AdviceQuestion;

/* This fixes the simulation's samples, so that every change runs on the design's own. Free the advice either way. */
bool advise(Simulation *simulation, const AdviceQuestion *question, Advice *advice, Error *error);
void advice_free(Advice *advice);
json_t *advice_to_json(const Advice *advice);
