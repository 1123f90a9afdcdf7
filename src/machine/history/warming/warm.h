/* Rebuilds the caches and TLBs of a new history from a checkpoint's recently used lines (LiveCache).
 *
 * Lines come most recent first, and go straight into the tag arrays while their sets have room. That leaves what LRU
 * would hold, costs nothing for evictions, and can stop once the arrays are full. A cache with another policy is
 * then played the lines. */
#pragma once

#include "machine/history/access_pass.h"
#include "machine/history/cache/cache.h"
#include "machine/history/cache/hierarchy.h"
#include "workload/checkpoints/line_list.h"

typedef struct {
    uint32_t number; /* physical, in the cache's own lines */
    uint8_t state;   /* as in a line list */
} UsedLine;

/* The most recent first. */
typedef ARRAY(UsedLine) UsedLines;

typedef ARRAY(uint64_t) Addresses;

/* One tag array that is being filled. Sets fill from their last way down, so the ways are in order of age, and a policy
 * that cannot choose takes the oldest. */
typedef struct {
    TagArray *tags;
    ARRAY(uint16_t) taken; /* ways, by set */
    Bytes states;          /* by slot */
    unsigned line_shift;   /* a TLB is sure to cover only one line with an entry */
    unsigned reach;        /* as line_reach gives it */
    int64_t wanted;        /* lines more, before it counts as full */
    UsedLines used;        /* for a policy other than LRU to choose from */
    size_t most_used;
} ArrayFill;

/* Starts zeroed, and keeps its memory from one rebuilding to the next. */
typedef struct {
    AccessPass *pass;
    ArrayFill caches[CACHE_LEVELS];
    ArrayFill tlbs[SIDE_COUNT];
    ArrayFill second_level;
    uint64_t last_entries; /* which line of page-table entries was offered last */
    Addresses prefetched;
} Warmer;

void warmer_start(Warmer *warmer, AccessPass *pass);
/* Takes lines older than those so far. Gives whether still older ones would matter. */
bool warmer_add(Warmer *warmer, const LineList *lines);
void warmer_finish(Warmer *warmer);
void warmer_free(Warmer *warmer);
