/* What a cycle of the critical path can be charged to. */
#pragma once

#include <stdint.h>

typedef enum {
    CAUSE_DEPENDENCES, /* the latency of the program's own chains through registers */
    CAUSE_MEMORY_DEPENDENCES,
    CAUSE_MEMORY_ORDER,
    CAUSE_SERIALIZING,
    CAUSE_PIPELINE,
    CAUSE_MISPREDICTS,
    CAUSE_DECODE_REDIRECTS,
    CAUSE_TAKEN_BRANCHES,
    CAUSE_FETCH_BLOCKS,
    CAUSE_FETCH_WIDTH,
    CAUSE_DISPATCH_WIDTH,
    CAUSE_ISSUE_WIDTH,
    CAUSE_COMMIT_WIDTH,
    CAUSE_FETCH_QUEUE,
    CAUSE_ROB,
    CAUSE_ISSUE_QUEUE,
    CAUSE_FP_ISSUE_QUEUE,
    CAUSE_LOAD_QUEUE,
    CAUSE_STORE_QUEUE,
    CAUSE_BRANCH_LIMIT,
    CAUSE_INT_REGISTERS,
    CAUSE_FP_REGISTERS,
    CAUSE_ALUS,
    CAUSE_MULTIPLIERS,
    CAUSE_FPUS,
    CAUSE_FP_MULTIPLIERS,
    CAUSE_SIMD_UNITS,
    CAUSE_LOAD_PORTS,
    CAUSE_STORE_PORTS,
    CAUSE_L1D_LATENCY,
    /* A miss is charged to the last level that it missed, except for the time in main memory: so the size of the last
     * cache also relieves the memory's two causes. These four, and the next four, follow Level. */
    CAUSE_L1I_MISSES,
    CAUSE_L1D_MISSES,
    CAUSE_L2_MISSES,
    CAUSE_L3_MISSES,
    CAUSE_L1I_MSHRS,
    CAUSE_L1D_MSHRS,
    CAUSE_L2_MSHRS,
    CAUSE_L3_MSHRS,
    CAUSE_ITLB_MISSES,
    CAUSE_DTLB_MISSES,
    CAUSE_PAGE_FAULTS,
    CAUSE_CACHE_BANDWIDTH,
    CAUSE_MEMORY_LATENCY,
    CAUSE_MEMORY_BANDWIDTH,
    CAUSE_COHERENCE,
    CAUSE_SIBLINGS,
    CAUSE_WAITING,
    CAUSE_COUNT,
} PathCause;

/* A bit for each cause. */
typedef uint64_t CauseSet;
#define CAUSE_BIT(cause) ((CauseSet)1 << (cause))
_Static_assert(CAUSE_COUNT <= 64, "a CauseSet has a bit for each cause");

typedef struct {
    const char *name;   /* in JSON, and after "critical_path." in the name of its metric */
    const char *phrase; /* for people; fits "31% of the cycles go to ..." */
} CauseText;

extern const CauseText CAUSES[CAUSE_COUNT];
