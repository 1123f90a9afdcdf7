/* A request for a run, checked against the shelf. It points into both. */
#pragma once

#include "app/server/refusal.h"
#include "app/server/served_files.h"

enum { MOST_MIXED = 512 }; /* the hardware threads of the largest chip */

typedef struct {
    const ShelvedFile *base; /* a core or a study; or else */
    const char *pin;         /* the name of a pinned design's copy */
    json_t *set;             /* texts by key; or NULL */
} DesignRequest;

typedef struct {
    const ServedFiles *shelf;
    const ShelvedFile *workloads[MOST_MIXED];
    size_t workload_count;        /* 0 for the costs alone; several run at once */
    const ShelvedFile *window_of; /* a study; or NULL */
    DesignRequest design;
    DesignRequest baseline;
    bool has_baseline;
    bool wants_advice;
    double error; /* the widest interval wanted */
    const char *page;
} LiveRequest;

bool live_request_read(LiveRequest *request, const ServedFiles *shelf, json_t *body, Refusal *refusal);
