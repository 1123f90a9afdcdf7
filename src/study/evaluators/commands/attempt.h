/* One try at one design with an outside simulator. */
#pragma once

#include "study/evaluators/commands/external.h"

typedef struct {
    const ExternalSimulator *external;
    const Design *design;
    const char *folder; /* absolute; attempt_run makes it */
    bool (*goes_on)(void *context);
    void *context;
} Attempt;

typedef enum {
    ATTEMPT_DONE,
    ATTEMPT_FAILED, /* which may be the design's fault */
    ATTEMPT_STOPPED,
    ATTEMPT_UNREAD,     /* it finished, and waits in its folder until the space says which dump counts */
    ATTEMPT_IMPOSSIBLE, /* which is not: a missing program, a full disk */
} AttemptEnd;

/* The error holds the reason for a failure too. Free the metrics however it ends. */
AttemptEnd attempt_run(const Attempt *attempt, Metrics *metrics, Error *error);

/* Whether the folder holds a run of these same commands that ended as ATTEMPT_UNREAD. */
bool attempt_is_unread(const Attempt *attempt);
/* Reads the metrics of a run whose commands have finished. */
AttemptEnd attempt_read(const Attempt *attempt, Metrics *metrics, Error *error);
