/* The JSON routes, apart from HTTP. docs/guides/workbench.md describes them. */
#pragma once

#include "app/server/modeller.h"

enum { MOST_BODY_BYTES = 65536, MOST_SIMULATIONS = 4, MOST_JOBS = 16 };

/* Start with the shelf alone. */
typedef struct {
    ServedFiles *shelf;
    Modeller *modellers; /* one for each of its files, once any is needed */
    ARRAY(Job *) jobs;
} Desk;

/* One of the three. */
typedef struct {
    json_t *object;
    Job *job; /* give it back to desk_release */
    Refusal refusal;
} Routed;

Routed desk_route(Desk *desk, const char *method, const char *path, const char *body, size_t size);
void desk_release(Desk *desk, Job *job);
/* Once every job is released. */
void desk_close(Desk *desk);
