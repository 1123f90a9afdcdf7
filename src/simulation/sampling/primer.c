#include "simulation/sampling/primer.h"

#include "base/numbers.h"

#include <string.h>

enum { PIECE = 1000000 };

bool warm_branches(BranchUnit *unit, CheckpointReader *reader, uint64_t instructions, uint64_t end, UopBatch *batch,
                   Error *error) {
    checkpoint_reader_start_branches(reader, instructions, end);
    while (checkpoint_reader_next(reader, batch, error)) {
        if (!batch->count)
            return true;
        branch_unit_warm(unit, batch);
    }
    return false;
}

bool primer_is_for(const Primer *primer, const BranchConfig *config, uint64_t instructions) {
    return primer->instructions == instructions && memcmp(&primer->config, config, sizeof *config) == 0;
}

bool primer_train(Primer *primer, const BranchConfig *config, uint64_t instructions, const Checkpoints *checkpoints,
                  CheckpointReader *reader, UopBatch *batch, Error *error) {
    const CheckpointTable *table = checkpoints_table(checkpoints);
    primer->instructions = 0;
    BranchUnit *unit = branch_unit_new(config, workload_info(checkpoints_workload(checkpoints))->isa, error);
    if (!unit)
        return false;
    /* Each half goes once through the run, and the second falls between the pieces of the first. */
    size_t pieces = divide_up(instructions, 2 * (uint64_t)PIECE);
    bool is_read = true;
    for (size_t half = 0; half < 2; half++) {
        for (size_t i = 0; is_read && i < pieces; i++) {
            size_t checkpoint = (4 * i + 2 * half + 1) * table->summary.checkpoints / (4 * pieces);
            is_read = warm_branches(unit, reader, instructions / (2 * pieces), table->sources[checkpoint].warm_position,
                                    batch, error);
        }
        branch_unit_save(unit, half ? &primer->learnt : &primer->halfway);
    }
    branch_unit_free(unit);
    memcpy(&primer->config, config, sizeof *config);
    primer->instructions = is_read ? instructions : 0;
    return is_read;
}

void primer_free(Primer *primer) {
    free(primer->halfway.items);
    free(primer->learnt.items);
}
