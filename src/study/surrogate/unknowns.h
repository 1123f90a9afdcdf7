/* What must be predicted in order to judge a design that has not been evaluated. */
#pragma once

#include "base/names.h"
#include "study/trials.h"

typedef struct {
    /* What the objectives and constraints read and only an evaluation gives, and then what the caller asked for. */
    Names metrics;
    /* For each constraint. A gate reads a metric that has only ever been 0 or 1, such as "valid". Whether it holds is
     * learned as a yes or no, along with whether a design fails. */
    bool *is_gate;
} Unknowns;

/* `wanted` may be NULL. If nothing else needs predicting, it is `ipc`, where the trials have that. */
Unknowns unknowns_find(const Space *space, const Trials *trials, const Names *wanted);
void unknowns_free(Unknowns *unknowns);

/* Every metric of a result that unknowns_find may choose, or that the space's expressions read. */
Names metrics_needed_by(const Space *space, const Names *wanted);

typedef enum {
    TRIAL_SOUND,
    TRIAL_GATED,  /* it breaks a gate, but its metrics still teach */
    TRIAL_BROKEN, /* it failed, lacks a metric, or has the zeros that some tools give for a failure */
} Soundness;

Soundness trial_soundness(const Unknowns *unknowns, const Trial *trial);
