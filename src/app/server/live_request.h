/* A request for a run, checked against the served files. It points into those and into the request's body. */
#pragma once

#include "app/server/request.h"
#include "app/server/served_files.h"
#include "study/design_source.h"

enum { MOST_MIXED = 512 }; /* the hardware threads of the largest chip */

typedef struct {
    DesignSource source;
    json_t *set; /* texts by key; or NULL */
} DesignRequest;

typedef struct {
    const ServedFiles *served;
    const ServedFile *workloads[MOST_MIXED];
    size_t workload_count;       /* 0 for the costs alone; several run at once */
    const ServedFile *window_of; /* a study; or NULL */
    DesignRequest design;
    DesignRequest baseline;
    bool has_baseline;
    bool wants_advice;
    double error; /* the widest interval wanted */
    const char *page;
} LiveRequest;

bool live_request_read(LiveRequest *request, const ServedFiles *served, json_t *body, Refusal *refusal);
/* Applies the request's settings to the design, once it is loaded from its source. */
bool apply_changes(const ServedFiles *served, DesignRequest design, Config *config, Error *error);
