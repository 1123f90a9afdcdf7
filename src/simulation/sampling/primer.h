/* What a design's predictors learn from short pieces of the whole run. Large ones go on improving for tens of millions
 * of instructions, which is too long to repeat for each sample, so each starts from a copy of this. */
#pragma once

#include "machine/history/branch/branch_unit.h"
#include "workload/checkpoints/checkpoint_reader.h"

/* Those of the latest predictors on one set of checkpoints. Threads may share them, and then train each only once. */
typedef struct Primers Primers;

Primers *primers_new(const Checkpoints *checkpoints);
void primers_free(Primers *primers);

/* What one host thread reads branches with. */
typedef struct {
    CheckpointReader *reader;
    UopBatch *batch;
} BranchSource;

/* Gives a new unit what one of its design learned from so many instructions, or from the first half of them. */
bool prime(Primers *primers, BranchUnit *unit, const BranchConfig *config, uint64_t instructions, bool is_halved,
           BranchSource source, Error *error);

/* Shows the unit the branches of so many instructions before a position. */
bool warm_branches(BranchUnit *unit, BranchSource source, uint64_t instructions, uint64_t end, Error *error);
