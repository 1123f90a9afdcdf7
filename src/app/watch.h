/* `live --watch`: doing a job afresh whenever a file that its designs come from is saved. */
#pragma once

#include "design/design_files.h"

typedef struct {
    void (*list_files)(void *context, Paths *paths);
    int (*run)(void *context); /* gives an exit status, and heeds watch_order() */
    void *context;
} WatchedJob;

/* Each run has a process of its own, since a plugin is loaded once for good, and may crash. Returns when interrupted.
 */
bool watch_and_run(WatchedJob job, Error *error);

typedef enum { WATCH_CARRY_ON, WATCH_RESTART, WATCH_FINISH } WatchOrder;

/* Within a run: what the watcher wants of it. */
WatchOrder watch_order(void);
