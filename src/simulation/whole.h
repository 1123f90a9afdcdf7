/* Simulating every instruction of a window, in detail. */
#pragma once

#include "base/metrics.h"
#include "machine/timing/critical_path/critical_path.h"
#include "simulation/groups/grouping.h"
#include "simulation/groups/history_cache.h"
#include "workload/workload.h"

/* Goes up whenever the same workload and design can give other results, so that studies never mix them. */
enum { MODEL_VERSION = 2 };
/* The same for the cycles that the critical path charges to each cause. */
enum { CRITICAL_PATH_VERSION = 2 };
/* The same for what only a design with several cores has. */
enum { CHIP_VERSION = 2 };

typedef struct {
    uint64_t skip;         /* passed over unseen */
    uint64_t warmup;       /* then simulated but not measured */
    uint64_t instructions; /* then measured; 0 for all the rest */
    uint32_t thread;       /* as in ReadOptions */
} Window;

typedef struct {
    bool (*report)(void *context, double fraction); /* may be NULL; returning false cancels the simulation */
    void *context;
    /* May be NULL. Of what is measured so far, before a report. */
    void (*note_cpi)(void *context, double cpi, uint64_t instructions);
    bool is_frequent; /* report often enough to show a short run's phases */
} Progress;

/* Resolves a copy of the configuration itself. Warns if the workload ends inside the window. */
bool simulate_whole(const Workload *workload, const Config *config, Window window, Progress progress, Metrics *metrics,
                    Error *error);
/* The same, for a design that traces the critical path. The watcher sees the measured µops. */
bool simulate_watched(const Workload *workload, const Config *config, Window window, Progress progress,
                      const PathWatcher *watcher, Metrics *metrics, Error *error);

typedef struct {
    DesignList designs;
    Window window;
    Progress progress;          /* its CPI is the first design's */
    const PathWatcher *watcher; /* NULL, or of the first design */
    bool has_spare_thread;
    ReplayPosition replay;
} WholeRun;

/* The same for a group, with metrics for each of its designs. */
bool simulate_group(const Workload *workload, const WholeRun *run, Metrics metrics[], Error *error);

/* Fails if nothing was measured of a workload that held so many instructions, and warns if too little was. */
bool check_window(const char *path, Window window, uint64_t held, uint64_t instructions, uint64_t unknown,
                  Error *error);

/* Adds every metric that a simulation gives, in order, with meaningless values. */
void list_simulation_metrics(Metrics *metrics);
