/* The global history of a hardware thread that uses another's predictor. */
#pragma once

#include "machine/history/branch/predictors/history_hash.h"

/* Starts zeroed, which is how a predictor's own starts. */
typedef struct {
    HashLanes remainders[HASH_GROUPS];
    uint32_t past[MAX_BRANCH_HISTORY];
    uint64_t outcomes;
} ThreadHistory;

/* Exchanges it with the one in the predictor's state. */
void thread_history_swap(ThreadHistory *kept, const DirectionPredictor *predictor, void *state);
