/* The hardware of a chip: cores with their hardware threads, and what those share.
 *
 * Each hardware thread, or context, is a machine of its own that has been given the others' shared parts. The core that
 * is furthest behind runs for a quantum, in which its contexts take turns cycle by cycle. So what cores share is used
 * in order of time to within a quantum; the quantum is short while lines are passing between cores. */
#pragma once

#include "design/chip.h"
#include "machine/machine.h"

typedef struct Chip Chip;

/* Contexts are numbered from 0, core by core. */
#define NO_CONTEXT SIZE_MAX

/* The configuration is a resolved one. */
Chip *chip_new(const Config *config);
void chip_free(Chip *chip);
unsigned chip_core_of(const Chip *chip, size_t context);

/* A context is built when it first starts, for that instruction set. It needs a batch before the chip runs again. */
bool chip_start(Chip *chip, size_t context, Isa isa, Error *error);
void chip_stop(Chip *chip, size_t context);

/* Fill the batch, then begin it. Its accesses are kept coherent only if they may be shared. */
UopBatch *chip_batch(Chip *chip, size_t context);
void chip_begin_batch(Chip *chip, size_t context, Cycle not_before, bool may_share);

/* Runs until a context has finished its batch, and gives that; NO_CONTEXT if none is running. */
size_t chip_run(Chip *chip);

typedef struct {
    Cycle clock;     /* the earliest dispatch of its next µop */
    Cycle committed; /* its latest commit */
    Cycle finished;  /* when its stores are written too */
} ContextTimes;

/* Of one that has started at some time. */
ContextTimes chip_times(const Chip *chip, size_t context);
/* The latest of each, over all contexts. */
ContextTimes chip_latest_times(const Chip *chip);

typedef struct {
    MachineCounts all;    /* with the cycles elapsed, and the sum of every context's critical path over them */
    MachineCounts little; /* the little cores' part */
} ChipTotals;

/* Gives the counts since the last call. No context is running. */
ChipTotals chip_take_counts(Chip *chip);
