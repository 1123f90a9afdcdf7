/* The critical path: the longest way through the dependence graph of a run (Fields; Navada, Choudhary and Rotenberg).
 *
 * A core notes the winning edge of each node in its graph. Every few batches the path is walked back from the latest
 * commit, and the recorded nodes are dropped. The end of such a walk is a guess, since the run's true path may leave
 * these µops anywhere; but ways back soon meet, so its last stretch is left for the next walk to charge. Each walk
 * charges a span of time, edge by edge, and the spans tile the run: so the causes sum to its cycles exactly. */
#pragma once

#include "design/config.h"
#include "machine/timing/critical_path/dependence_graph.h"
#include "workload/workload.h"

typedef struct {
    uint64_t cycles[CAUSE_COUNT];
} PathCounts;

/* For those who want more than totals. Either function may be NULL. */
typedef struct {
    /* Some cycles of the path, and the instruction that they are charged to. */
    void (*charge)(void *context, uint64_t pc, PathCause cause, uint64_t cycles);
    /* Each µop in order, with the cycle of each of its nodes, counted from the start of the simulation. */
    void (*show)(void *context, const Uop *uop, const Cycle times[AT_COMMIT + 1]);
    void *context;
} PathWatcher;

typedef struct CriticalPath CriticalPath;

CriticalPath *critical_path_new(const Config *config);
void critical_path_free(CriticalPath *path);
/* For one core and its memory system to write in. */
DependenceGraph *critical_path_graph(CriticalPath *path);
/* From now on. NULL for none. */
void critical_path_watch(CriticalPath *path, const PathWatcher *watcher);

/* After the core has run a batch. `cycles` is the core's count. */
void critical_path_add(CriticalPath *path, const UopBatch *batch, Cycle cycles);
/* Charges all that is left, and gives the cycles since the last call. */
PathCounts critical_path_take(CriticalPath *path, Cycle cycles);
