/* From a requested design to its configuration, in a job's own process. */
#pragma once

#include "app/server/live/live_request.h"

/* The core and the window that a study was run with. */
bool read_study(const char *path, Config *base, Window *window, Error *error);
/* The design without its settings; then those. */
bool load_base(DesignRequest design, Config *config, Error *error);
bool apply_changes(const ServedFiles *shelf, DesignRequest design, Config *config, Error *error);

/* A job's work: copying the design of a LiveRequest, unless it comes from no file that could change. */
void pin_design(const void *request);
