/* The history pass: everything that depends on the past but not on time. */
#pragma once

#include "machine/history/branch/branch_unit.h"
#include "machine/history/tlb/mmu.h"

typedef struct {
    uint64_t loads;
    uint64_t stores;
    BranchCounts branch;
    CacheCounts caches[CACHE_LEVELS];
    TlbCounts tlb;
    MemoryCounts memory;
} HistoryCounts;

typedef struct History History;
typedef struct AccessPass AccessPass;

History *history_new(const Config *config, Isa isa, Error *error);
/* Takes over the branch unit, even if it fails; and fails at once if that is NULL. */
History *history_new_with(BranchUnit *branch_unit, const Config *config, Error *error);
/* One that takes the predictions of another, whose HistoryKey has the same `prediction`, and which runs each batch
 * first. It has no branch unit. */
History *history_new_behind(const History *leader, const Config *config, Error *error);
void history_free(History *history);

/* The batch is not empty. */
void history_run(History *history, const UopBatch *batch, BatchHistory *result);

/* For warming its parts by themselves. */
BranchUnit *history_branch_unit(History *history);
AccessPass *history_accesses(History *history);
TagArray *history_uop_cache(History *history);

/* Gives the counts since the last call. */
HistoryCounts history_take_counts(History *history);
