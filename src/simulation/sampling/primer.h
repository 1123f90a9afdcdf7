/* What a design's predictors learn from short pieces of the whole run. Large ones go on improving for tens of millions
 * of instructions, which is too long to repeat for each sample, so each starts from a copy of this. */
#pragma once

#include "machine/history/branch/branch_unit.h"
#include "workload/checkpoints/checkpoint_reader.h"

/* Starts zeroed. */
typedef struct {
    BranchConfig config;
    uint64_t instructions; /* 0 until it is trained */
    Learnt halfway;
    Learnt learnt;
} Primer;

bool primer_is_for(const Primer *primer, const BranchConfig *config, uint64_t instructions);
/* The batch is only working memory. */
bool primer_train(Primer *primer, const BranchConfig *config, uint64_t instructions, const Checkpoints *checkpoints,
                  CheckpointReader *reader, UopBatch *batch, Error *error);
void primer_free(Primer *primer);

/* Shows the unit the branches of so many instructions before a position. */
bool warm_branches(BranchUnit *unit, CheckpointReader *reader, uint64_t instructions, uint64_t end, UopBatch *batch,
                   Error *error);
