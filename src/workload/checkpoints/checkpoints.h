/* The places at which a run can be sampled, and the features of all of it.
 *
 * The run is cut into units of equal length, and into strata of 2^n units. One unit of each stratum, drawn uniformly
 * and independently, is its checkpoint, and bursts of cache misses have more (see strata.h). Only the last unit and
 * stratum may be shorter. A unit ends with a basic block, and so a few instructions past a multiple of its length. */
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

/* A thinned recording has its own. Those of a whole recording are drawn from all of it, by the seed. It fails for a
 * ChampSim trace, which workload/convert/thinned_trace.h must thin first. */
Checkpoints *checkpoints_open(const Workload *workload, uint64_t seed, Error *error);

/* The part of a run from which checkpoints are drawn, as if nothing else had run. */
typedef struct {
    uint64_t start; /* instructions before it */
    uint64_t end;   /* may lie beyond the run */
    uint64_t seed;
    uint64_t most_checkpoints;
    void (*on_progress)(double fraction); /* may be NULL; called only if a pass is needed, and last with 1 */
    bool has_spare_thread;
} Drawing;

/* Of a whole recording, in one pass over the chunks that hold the part. They are kept in the disk cache. */
Checkpoints *checkpoints_draw(const Workload *whole, Drawing drawing, Error *error);
/* Those of a thinned recording of a part of a run. Closing them closes the recording. */
Checkpoints *checkpoints_adopt(Workload *thinned, uint64_t start);

const CheckpointList *checkpoints_list(const Checkpoints *checkpoints);
const Workload *checkpoints_workload(const Checkpoints *checkpoints);
void checkpoints_close(Checkpoints *checkpoints);
