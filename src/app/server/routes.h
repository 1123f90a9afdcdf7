/* The JSON routes, apart from HTTP. docs/reference/server.md describes them. */
#pragma once

#include "app/server/model_process.h"

enum { MOST_BODY_BYTES = 65536, MOST_SIMULATIONS = 4, MOST_JOBS = 16 };

/* Start with only `served` set. */
typedef struct {
    ServedFiles *served;
    ModelProcess *models; /* one for each of its files, once any is needed */
    ARRAY(Job *) jobs;
} Router;

/* One of the three. */
typedef struct {
    json_t *object;
    Job *job; /* give it back to router_release */
    Refusal refusal;
} Routed;

Routed router_route(Router *router, const char *method, const char *path, const char *body, size_t size);
void router_release(Router *router, Job *job);
/* Once every job is released. */
void router_close(Router *router);
