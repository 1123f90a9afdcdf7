/* One simulated processor: its history and its timing together. */
#pragma once

#include "base/metrics.h"
#include "machine/cost/cost.h"
#include "machine/history/history.h"
#include "machine/history/shared/directory.h"
#include "machine/timing/core.h"
#include "machine/timing/critical_path/critical_path.h"

/* Zero where only one thread runs at a time. */
typedef struct {
    CoherenceCounts coherence;
    uint64_t context_switches;
    uint64_t spin_instructions; /* left out */
} ChipCounts;

typedef struct {
    uint64_t instructions;
    uint64_t uops;
    uint64_t unknown_instructions;
    UnitCounts units;
    CoreCounts core;
    HistoryCounts history;
    ChipCounts chip;
    PathCounts path; /* zero unless the configuration traces the critical path */
} MachineCounts;

typedef struct Machine Machine;

/* The configuration is a resolved one. */
Machine *machine_new(const Config *config, Isa isa, Error *error);
void machine_free(Machine *machine);

void machine_run(Machine *machine, const UopBatch *batch);
/* Before the first run, this warms all history. No time passes. */
void machine_warm(Machine *machine, const UopBatch *batch);
/* For a machine that traces the critical path. It goes just after taking the counts, or before the first run. */
void machine_watch(Machine *machine, const PathWatcher *watcher);
/* Gives the counts since the last call. */
MachineCounts machine_take_counts(Machine *machine);

/* For a group, which has the histories and counts the batches. Such a machine's own counts are only those of time. */
Machine *machine_new_without_history(const Config *config);
void machine_resume(Machine *machine, UntimedPast past);
void machine_time(Machine *machine, const UopBatch *batch, const BatchHistory *history);
void add_batch_counts(MachineCounts *counts, const UopBatch *batch);

/* For a chip, which joins its machines' parts up, and has their cores run each batch in slices. */
typedef struct {
    History *history;
    BatchHistory *batch_history;
    MemorySystem *memory;
    const CoreModel *model;
    void *core;
} MachineParts;

MachineParts machine_parts(Machine *machine);
void machine_begin_batch(Machine *machine, const UopBatch *batch);
void machine_end_batch(Machine *machine, const UopBatch *batch);
