/* The places at which a run can be sampled, and the features of all of it.
 *
 * The run is cut into units of equal length, and into strata of 2^n units. One unit of each stratum, drawn uniformly
 * and independently, is its checkpoint. Only the last unit and stratum may be shorter. A unit ends with a basic block,
 * and so a few instructions past a multiple of its length. */
#pragma once

#include "workload/recording/checkpoint_table.h"
#include "workload/workload.h"

typedef struct {
    uint64_t instructions;         /* of the run: the sum of the weights, and of the segments */
    const Checkpoint *checkpoints; /* in order; at least one */
    size_t checkpoint_count;
    const Segment *segments; /* in order, covering the run */
    size_t segment_count;
    uint64_t unit;             /* instructions; the unit before a checkpoint's is kept with it, to warm everything */
    uint64_t predictor_warmup; /* instructions before that one whose branches are sure to be kept */
    uint64_t cache_bytes;      /* the largest cache that can be rebuilt warm */
    uint64_t fingerprint;      /* the same for the same checkpoints of the same workload */
    uint64_t start;            /* instructions skipped before the run that the rest describes; positions omit them */
} CheckpointList;

/* Never changes once open, so threads may share it. The workload must outlive it. */
typedef struct Checkpoints Checkpoints;

/* A thinned recording has its own. Those of a whole recording are drawn now, by the seed, in one pass over it. A
 * ChampSim trace has none, and the error says to simulate it whole. */
Checkpoints *checkpoints_open(const Workload *workload, uint64_t seed, Error *error);
const CheckpointList *checkpoints_list(const Checkpoints *checkpoints);
const Workload *checkpoints_workload(const Checkpoints *checkpoints);
void checkpoints_close(Checkpoints *checkpoints);
