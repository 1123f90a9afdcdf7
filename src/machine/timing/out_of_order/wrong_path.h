/* The useful side of a wrong path. Many rejoin the right path after a few instructions, as the two arms of an `if` do,
 * and run the same loads that the program is about to: those that miss are then under way before the branch resolves.
 *
 * A recording has no wrong path, so the last time the batch went that way stands in for it. A load gains if its
 * address depends on nothing that either arm writes. Loads that only a wrong path makes are not modelled. */
#pragma once

#include "machine/timing/memory/memory_system.h"
#include "machine/timing/ports.h"

/* The core, as it is when a mispredicted branch has been dispatched. */
typedef struct {
    const UopBatch *batch;
    const BatchHistory *history;
    const Misprediction *branch; /* in the history's list */
    const MemorySystem *memory;
    const OpTiming *ops;
    StridedTimes ready;
    Cycle start; /* the branch's earliest issue */
    Cycle resolved;
    int64_t uops;       /* that come in until then, at an even rate */
    int64_t most_uops;  /* that the ROB has room for */
    int64_t queue_size; /* the most that can be waiting at once */
    int64_t store_queue_size;
} WrongPath;

enum { WRONG_PATH_LOOK_BACK = 512 };

/* The wrong arm of a branch, as the batch last ran it. */
typedef struct {
    uint32_t start, length;
    uint32_t join; /* the µop of the right path at which it rejoins, or 0 */
} Detour;

/* Of several meeting points, as in a loop, it takes the one with the shortest two arms. */
Detour find_detour(const UopBatch *batch, uint32_t branch, uint64_t wrong_pc);

/* The first µop of the latest run of that instruction before the branch, or the branch itself if there is none. */
uint32_t find_earlier(const Uop *uops, uint32_t branch, uint64_t pc);

/* With a dependence graph, the column has stamps. */
void copy_ready_cycles(ReadyTimes *cycles, StridedTimes ready, bool has_stamps);

/* For each such load, lowers `early[its index]`, where zero means never, to the cycle in which it issues. */
void wrong_path_run(const WrongPath *path, Cycle early[BATCH_UOPS]);
