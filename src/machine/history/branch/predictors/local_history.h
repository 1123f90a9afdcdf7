/* The last outcomes of each conditional branch, the newest lowest. Free `outcomes` when done. */
#pragma once

#include "machine/history/branch/tables.h"
#include "machine/history/branch/training.h"

typedef struct {
    uint32_t *outcomes;
    uint32_t size;
    unsigned length;
} LocalHistories;

static inline LocalHistories local_histories_new(const PredictorSizes *sizes) {
    return (LocalHistories){allocate(sizes->local_entries, sizeof(uint32_t)), sizes->local_entries,
                            sizes->local_history};
}

/* Adds the branch's outcome, and returns its history from before. */
static inline uint32_t local_history_advance(const LocalHistories *histories, Branch branch) {
    uint32_t *outcomes = &histories->outcomes[table_slot(branch.pc, histories->size)];
    uint32_t before = *outcomes;
    *outcomes = branch.conditional ? (before << 1 | branch.taken) & low_bits(histories->length) : before;
    return before;
}
