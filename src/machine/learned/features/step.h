/* What a network may know of a µop before timing it: the µop, and what the history pass found. */
#pragma once

#include "machine/history/outcome.h"
#include "workload/workload.h"

/* Where an access found its line. */
typedef enum { FOUND_L1, FOUND_L2, FOUND_L3, FOUND_MEMORY } Found;
enum { NOTED_WALK_STEPS = 3, WRITE_LEVELS = 3 };

typedef struct {
    uint8_t found;
    uint8_t missed_tlb;
    uint8_t walk[NOTED_WALK_STEPS];   /* one more than where each of the last steps was found; 0 for none */
    uint8_t writebacks[WRITE_LEVELS]; /* into the L2, the L3 and memory */
    uint8_t prefetches;               /* of a fetch, those down the wrong path too */
} AccessHistory;

typedef struct {
    Uop uop;
    UopHistory outcome;
    AccessHistory sides[SIDE_COUNT];
    /* Of a mispredicted branch's wrong arm; see find_detours. */
    uint8_t to_join; /* how far on the right path it ends; 0 for none */
    uint8_t wrong_uops;
    union {
        uint32_t wrong_targets; /* a bit for each of the first registers */
        uint32_t set;           /* of an access; see guess_sets */
    };
} Step;

/* Writes one for each µop. */
void describe_steps(const UopBatch *batch, const BatchHistory *history, Step *steps);

static inline bool is_divide(const Uop *uop) {
    return (1U << OP_DIV | 1U << OP_FP_DIV | 1U << OP_FP_SQRT | 1U << OP_SIMD_FP_DIV) >> uop->op & 1;
}
