#include "machine/history/branch/branches.h"

#include <string.h>

void branches_read(Branches *branches, const Uop *uops, const uint16_t *indices, size_t count, unsigned pc_shift) {
    uint32_t outcomes = branches->outcomes[branches->count];
    uint32_t path = branches->path[branches->count];
    size_t conditional = 0;
    for (size_t i = 0; i < count; i++) {
        const Uop *branch = &uops[indices[i]];
        uint32_t pc = branch->pc >> pc_shift;
        branches->pc[i] = pc;
        branches->outcomes[i] = outcomes;
        branches->path[i] = path;
        outcomes = 2 * outcomes + is_taken(branch);
        path = 2 * path + (pc & 1);
        branches->conditional[conditional] = i;
        conditional += is_conditional(branch);
    }
    branches->outcomes[count] = outcomes;
    branches->path[count] = path;
    branches->uops = uops;
    branches->indices = indices;
    branches->count = count;
    branches->conditional_count = conditional;
    memset(branches->is_wrong, false, sizeof branches->is_wrong);
}
