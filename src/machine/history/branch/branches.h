/* A run of branches, read from their µops once into arrays that stay in the host's first cache. Starts zeroed. */
#pragma once

#include "workload/isa/uop.h"

#include <stddef.h>

enum { MAX_BRANCHES = 256 };

/* Arrays are by position in the run. Histories have the newest branch lowest, and carry on from the run before. */
typedef struct {
    const Uop *uops;
    const uint16_t *indices; /* into `uops` */
    size_t count;
    size_t conditional_count;
    uint32_t pc[MAX_BRANCHES];           /* without the low bits that are dropped */
    uint32_t outcomes[MAX_BRANCHES + 1]; /* of the branches before */
    uint16_t path[MAX_BRANCHES + 1];     /* an address bit of each branch before */
    uint8_t conditional[MAX_BRANCHES];   /* the positions of the conditional branches */
    bool is_wrong[MAX_BRANCHES];         /* false until the direction predictor says otherwise */
} Branches;

/* `count` is at most MAX_BRANCHES. */
void branches_read(Branches *branches, const Uop *uops, const uint16_t *indices, size_t count, unsigned pc_shift);

static inline const Uop *branch_uop(const Branches *branches, size_t position) {
    return &branches->uops[branches->indices[position]];
}

static inline bool taken_at(const Branches *branches, size_t position) {
    return branches->outcomes[position + 1] & 1;
}

static inline bool is_taken(const Uop *branch) {
    return branch->flags & UOP_TAKEN;
}

static inline bool is_conditional(const Uop *branch) {
    return branch->branch == BRANCH_CONDITIONAL;
}
