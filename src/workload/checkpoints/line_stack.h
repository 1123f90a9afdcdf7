/* LiveCache while a run is watched: every 64-byte line in order of last use, as deep as the largest cache needs.
 *
 * Uses go to the end of a log, and a bit says which entries are still their line's latest. Marks in the log stand at
 * fixed depths, so that a line's old place tells at once which sizes of LRU cache would have missed it. */
#pragma once

#include "base/map.h"
#include "base/memory.h"
#include "workload/checkpoints/line_filter.h"
#include "workload/recording/features.h"

#include <stdbool.h>

enum {
    SMALL_PAGE_SHIFT = 12,
    REGION_LINE_BITS = 10, /* lines are tracked in regions of 64 KiB */
    REGION_CACHE = 4096,
    WARM_CACHE_BYTES = 32 << 20,
    /* Half as deep again as that cache, since lines fall unevenly into its sets. */
    STACK_LINES = (WARM_CACHE_BYTES >> LINE_SHIFT) / 2 * 3,
    MOST_LISTED_PAGES = 7 << 20,
};

/* A distance is how many of the reuse sizes a use missed in, or LINE_FAR if it came from beyond the stack. A line's
 * state has two of them: the greatest since it was last written, and that of its latest use that missed in any size.
 * Both are stored halved and rounded up, and the top bit says whether the first was odd. */
enum { LINE_FAR = 14, LINE_IS_CODE = 8, LINE_REUSE_SHIFT = 4, LINE_ODD_SHIFT = 7, LINE_STATE_BITS = 8 };
enum { LINE_HALF_MASK = 7, LINE_NEW = LINE_HALF_MASK << LINE_REUSE_SHIFT | LINE_HALF_MASK };

static inline unsigned line_written_distance(unsigned state) {
    return 2 * (state & LINE_HALF_MASK) - (state >> LINE_ODD_SHIFT);
}

/* Whether the latest use that missed in any size hit in a cache of this reach. */
static inline bool line_was_reused_within(unsigned state, unsigned reach) {
    return (state >> LINE_REUSE_SHIFT & LINE_HALF_MASK) <= (reach + 1) / 2;
}

/* The greatest distance that hits in a cache, which counts as the nearest of the sizes. */
static inline unsigned line_reach(uint64_t cache_bytes) {
    unsigned distance = 0;
    while (distance < REUSE_SIZES && UINT64_C(49152) << distance <= cache_bytes)
        distance++;
    return distance;
}

/* Pages in order of first touch: each one's address, plus 1 if that touch was a fetch. */
typedef ARRAY(uint64_t) PageList;

typedef struct {
    uint64_t number;
    uint16_t touched_pages;
} LineRegion;

typedef struct {
    uint64_t misses[REUSE_SIZES];
    uint64_t scattered;
    uint64_t new_pages;
} ReuseCounts;

enum { MOST_USES_AT_ONCE = 4096, QUIET_HIT = UINT8_MAX };

/* What a use makes of its line's state, and the distance that is given for it. */
typedef struct {
    uint8_t state;
    uint8_t distance;
} LineChange;

/* A line's index is its region's place, and then its own in the region. Places in the log start at 1. */
typedef struct {
    ARRAY(LineRegion) regions;
    ARRAY(uint32_t) free_regions;
    Map region_places;   /* from a region's number to 1 more than its place */
    Map forgotten_pages; /* from a region's number to the touched pages that it had when it was forgotten */
    struct {
        uint64_t key; /* the number plus 1 */
        uint32_t first_index;
    } recent_regions[REGION_CACHE];
    ARRAY(uint32_t) stamps; /* by index: its place in the log, shifted left, and its state; or 0 */
    uint32_t *log;          /* indices */
    uint64_t *is_latest;    /* a bit for each place in the log */
    uint32_t end;
    uint32_t saved_end;               /* the caller's own mark, which is moved when the log is */
    uint32_t marks[REUSE_SIZES + 1];  /* the last is the bottom of the stack */
    uint32_t depths[REUSE_SIZES + 1]; /* lines at or after each mark */
    PageList pages;                   /* the first MOST_LISTED_PAGES */
    ReuseCounts counts;
    LineChange changes[REUSE_SIZES + 2][UINT8_MAX + 1]
                      [1 << USE_BITS]; /* by the marks above the line, its state and the kind of use */
    /* Of the latest call's uses. A hit in every size is a QUIET_HIT, unless it is the line's first store since it
     * missed. */
    uint8_t distances[MOST_USES_AT_ONCE];
} LineStack;

LineStack *line_stack_new(void);
void line_stack_free(LineStack *stack);

/* Depths are judged as they were at the start of the call. */
void line_stack_use(LineStack *stack, const uint64_t *uses, size_t count);
/* How many lines were last used at or after a place in the log. */
size_t line_stack_count_from(const LineStack *stack, uint32_t place);
/* The first place, from this one on, that holds a line's last use. There must be one. */
static inline uint32_t line_stack_next(const LineStack *stack, uint32_t place) {
    uint64_t bits = stack->is_latest[place / 64] & UINT64_MAX << place % 64;
    size_t word = place / 64;
    while (!bits)
        bits = stack->is_latest[++word];
    return word * 64 + __builtin_ctzll(bits);
}

static inline uint64_t line_stack_line(const LineStack *stack, uint32_t index) {
    uint64_t region = stack->regions.items[index >> REGION_LINE_BITS].number;
    return region << REGION_LINE_BITS | (index & ((1 << REGION_LINE_BITS) - 1));
}

static inline unsigned line_stack_state(const LineStack *stack, uint32_t index) {
    return stack->stamps.items[index] & ((1 << LINE_STATE_BITS) - 1);
}
