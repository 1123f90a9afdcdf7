/* Watches every step of a run: adds up its features, and keeps the stack of its lines. Recording waits on this, so each
 * pass is a flat loop with no branch that depends on the program. */
#pragma once

#include "workload/checkpoints/checkpoints.h"
#include "workload/checkpoints/line_stack.h"
#include "workload/recording/chunk.h"

/* Features before they are divided by the instructions. They are whole numbers, and so the same on every host. */
typedef struct {
    uint64_t instructions;
    uint64_t data_uses; /* that passed the filter; only of a single unit */
    int64_t code[CODE_DIMENSIONS];
    uint64_t signals[SIGNAL_COUNT];
} FeatureSums;

void feature_sums_add(FeatureSums *sums, const FeatureSums *more);
Features feature_sums_mean(const FeatureSums *sums);

/* A use that missed a cache of 32 KiB, or the first store to its line since one did. */
typedef struct {
    uint64_t use : 60;
    uint64_t distance : 4;
    uint64_t pc; /* with the process's number; 0 for a fetch */
} LineMiss;

/* In program order, except that a stretch's code comes before its data. */
typedef ARRAY(LineMiss) LineMisses;

typedef struct Profiler Profiler;

/* The stack is borrowed. */
Profiler *profiler_new(LineStack *stack);
void profiler_free(Profiler *profiler);

/* Watches the stretch's steps until the end of the one that reaches so many instructions, and gives them. */
Stretch profiler_watch(Profiler *profiler, const Code *code, const Stretch *stretch, uint64_t instructions);
/* Gives the sums since the last call. */
FeatureSums profiler_end_unit(Profiler *profiler);
/* Those of the unit that has just ended, until more steps are watched. */
const LineMisses *profiler_misses(const Profiler *profiler);
