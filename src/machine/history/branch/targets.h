/* Where a branch goes if it is taken: the BTB, the return stack and the indirect predictor together. */
#pragma once

#include "base/math/random.h"
#include "machine/history/branch/branch_unit.h"
#include "machine/history/branch/branches.h"
#include "machine/history/branch/return_stack.h"
#include "machine/history/branch/target_table.h"

typedef struct {
    TargetTable table; /* no entries if there is no such predictor */
    uint32_t outcomes_mask;
    unsigned path_length;
    unsigned path_step;               /* how much further each older target is shifted */
    uint64_t path[MAX_INDIRECT_PATH]; /* the newest target first */
    Random random;
} IndirectPredictor;

typedef struct {
    TargetTable btb; /* each set is in order of last use, the newest first */
    ReturnStack returns;
    IndirectPredictor indirect;
    unsigned shift;
    bool btb_identifies;
    bool decode_predicts;
    uint8_t kinds_in_btb; /* a bit for each BranchKind */
} TargetPredictor;

void targets_init(TargetPredictor *targets, const BranchConfig *config);
void targets_free(TargetPredictor *targets);
void targets_list(TargetPredictor *targets, LearntTables *tables);

/* Given the wrong directions, finds the branches after which fetch went astray, as branch_unit_run does. `outcomes` is
 * the history that the indirect predictor sees, by position. */
size_t targets_run(TargetPredictor *targets, const Branches *branches, const uint32_t *outcomes, uint32_t first_branch,
                   Misprediction *wrong);
