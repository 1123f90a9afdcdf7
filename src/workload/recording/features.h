/* What a stretch of a run looks like, whatever the design. Recordings store these. */
#pragma once

enum { CODE_DIMENSIONS = 16, REUSE_SIZES = 11 };

typedef enum {
    SIGNAL_LOADS,
    SIGNAL_STORES,
    SIGNAL_BLOCKS,          /* basic blocks run, which is about the number of branches */
    SIGNAL_SURPRISES,       /* blocks that no table of recent paths foresaw: a stand-in for mispredictions */
    SIGNAL_DISTINCT_BLOCKS, /* different blocks in each unit of the run: a stand-in for misses in the front end */
    SIGNAL_NEW_PAGES,       /* first touches of 4 KiB pages */
    SIGNAL_SCATTERED,       /* reuses beyond 2 MiB whose line's neighbours were not just used: hard to prefetch */
    /* Uses of a 64-byte line, code too, that miss a fully associative LRU cache of 32 KiB, 64 KiB, ... 32 MiB. */
    SIGNAL_REUSE,
    SIGNAL_COUNT = SIGNAL_REUSE + REUSE_SIZES,
} Signal;

/* All are per instruction, so the features of two stretches together are their mean, weighted by length. */
typedef struct {
    float code[CODE_DIMENSIONS]; /* the basic-block vector, summing to 1, times a random matrix of numbers in [-1, 1] */
    float signals[SIGNAL_COUNT];
} Features;
