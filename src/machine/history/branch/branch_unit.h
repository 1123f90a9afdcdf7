/* Everything that predicts the next instruction: direction, BTB, return stack and indirect targets. */
#pragma once

#include "base/bytes.h"
#include "design/config.h"
#include "workload/workload.h"

typedef enum {
    REDIRECT_NONE,
    REDIRECT_DECODE,  /* fetch went astray, and decode finds out */
    REDIRECT_EXECUTE, /* only the branch's result tells */
} Redirect;

typedef enum { MISS_DIRECTION, MISS_BTB, MISS_RETURN, MISS_INDIRECT } BranchMiss;

typedef struct {
    uint64_t predicted_pc; /* where fetch went instead; 0 if that is not known */
    uint32_t branch;       /* how many branches the unit had been given before it, modulo 2^32 */
    uint16_t uop;          /* in the batch */
    uint8_t redirect;      /* never REDIRECT_NONE */
    uint8_t miss;          /* BranchMiss */
} Misprediction;

typedef struct {
    uint64_t branches;
    uint64_t conditional;
    uint64_t mispredicts; /* all redirects: the sum of the next four */
    uint64_t direction_misses;
    uint64_t btb_misses;
    uint64_t return_misses;
    uint64_t indirect_misses;
    uint64_t decode_redirects; /* those of the mispredicts that decode finds */
} BranchCounts;

typedef struct BranchUnit BranchUnit;

BranchUnit *branch_unit_new(const BranchConfig *config, Isa isa, Error *error);
/* A unit without tables, which repeats the mispredictions that another made on the same branches, in whatever batches
 * they come. */
BranchUnit *branch_unit_new_repeating(const Misprediction *known, size_t count);
void branch_unit_free(BranchUnit *unit);
/* Makes a new unit use the tables of another of the same design. It keeps its own histories and return stack. */
void branch_unit_share(BranchUnit *unit, const BranchUnit *owner);

/* Predicts and learns from the branches among the µops, whose indices are given in order. Writes the wrong ones, in
 * order, and returns their number. Adds to the counts. */
size_t branch_unit_run(BranchUnit *unit, const Uop *uops, const uint16_t *branches, size_t count, Misprediction *wrong,
                       BranchCounts *counts);
/* Only learns, from a batch of nothing but branches. They do not count in Misprediction.branch. */
void branch_unit_warm(BranchUnit *unit, const UopBatch *batch);

/* Appends the contents of the unit's tables, but for a plugin's. */
void branch_unit_save(BranchUnit *unit, Bytes *learnt);
/* Into a new unit of the same design. */
void branch_unit_restore(BranchUnit *unit, const uint8_t *learnt);
