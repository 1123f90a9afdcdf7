/* Warms a design's predictors for a checkpoint, and finds what they mispredict there. That list is all that the rest of
 * a sample needs of them, and it is cached by itself, so a change to the caches or the core does not warm them again.
 */
#pragma once

#include "simulation/groups/history_cache.h"
#include "simulation/sampling/primer.h"

/* A predictor warm-up in proportion to the entries of the design's predictor and BTB. */
#define WARMUP_BY_SIZE UINT64_MAX

/* Working memory for one host thread. Results do not depend on what it has served before. */
typedef struct BranchWarming BranchWarming;

/* Lengths are in instructions. */
typedef struct {
    size_t checkpoint;
    uint64_t start; /* the position from which the branches are predicted, up to the end of the checkpoint */
    uint64_t primer;
    uint64_t instructions; /* a length other than WARMUP_BY_SIZE is warmed on in full */
    bool is_halved;
    Cracking cracking;
} BranchWarmup;

BranchWarming *branch_warming_new(const Checkpoints *checkpoints, Primers *primers, BranchSource source);
void branch_warming_free(BranchWarming *warming);

/* A unit to be given the branches from the start on. The cache may be NULL. */
BranchUnit *warmed_branch_unit(BranchWarming *warming, const BranchConfig *config, BranchWarmup warmup,
                               HistoryCache *cache, Error *error);
