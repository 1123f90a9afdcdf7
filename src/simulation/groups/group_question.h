/* Asks for many designs at once, of a simulation whose samples are fixed. */
#pragma once

#include "simulation/answer.h"
#include "simulation/whole.h"

typedef struct {
    DesignList designs;
    size_t threads;
    ReplayPosition replay; /* its stretch names the workload */
    Progress progress;     /* being cancelled is a failure */
    /* May be NULL. Where checkpoints are used, it is shown a design's answer after a few samples, and again at each
     * doubling of them. On true, that answer stands. It takes the progress's context. */
    bool (*cannot_beat)(void *context, size_t design, const Answer *answer);
} GroupQuestion;
