/* machine/timing/ring.h in lanes: a row of times for each user of a queue, in which each lane looks back by its own
 * size. The rows lie in order in an array that slides, so that looking back needs no wrapping. */
#pragma once

#include "machine/timing/out_of_order/lanes/times.h"

#include <string.h>

/* The least that are added between slides, and the most that may be written ahead of the latest. */
enum { ROWS_A_SLIDE = 256, ROWS_AHEAD = 64 };

typedef struct {
    Times *latest;
    const Times *end;
    Times *rows;
    size_t depth;          /* the largest size */
    ptrdiff_t back[LANES]; /* each size, as an offset in bytes */
} LaneRing;

/* It starts zeroed, and takes each lane's size before it is opened. */
static inline void lane_ring_size(LaneRing *ring, size_t lane, Setting size) {
    ring->back[lane] = -size * (ptrdiff_t)sizeof(Times);
    ring->depth = max_u64(ring->depth, size);
}

static inline void lane_ring_open(LaneRing *ring) {
    size_t rows = ring->depth + max_u64(2 * ring->depth, ROWS_A_SLIDE);
    ring->rows = allocate_aligned(rows + ROWS_AHEAD, sizeof(Times));
    ring->latest = ring->rows + ring->depth;
    ring->end = ring->rows + rows;
}

/* What was written ahead is lost. */
ALWAYS_INLINE void lane_ring_advance(LaneRing *ring, size_t rows) {
    ring->latest += rows;
    if (LIKELY(ring->latest < ring->end))
        return;
    memmove(ring->rows, ring->latest - ring->depth, (ring->depth + 1) * sizeof(Times));
    ring->latest = ring->rows + ring->depth;
}

ALWAYS_INLINE const Times *lane_ring_row(const LaneRing *ring, const Times *from, size_t lane) {
    return (const Times *)((const char *)from + ring->back[lane]);
}

/* What the user of a row waits for. */
ALWAYS_INLINE Times lane_ring_wait(const LaneRing *ring, const Times *from) {
    Times found;
    EACH_PART(part) {
        Vector vector = {0};
#pragma GCC unroll 8
        for (int lane = part * PART_LANES; lane < (part + 1) * PART_LANES; lane++)
            vector[lane % PART_LANES] = AT(*lane_ring_row(ring, from, lane), lane);
        found.parts[part] = vector;
    }
    return found;
}

/* Repeats the latest time of one lane, as if so many more users had come in that lane alone. */
static inline void lane_ring_repeat(LaneRing *ring, size_t lane, int64_t users) {
    int64_t size = -ring->back[lane] / (ptrdiff_t)sizeof(Times);
    for (int64_t back = size; users && back > 0; back--)
        AT(ring->latest[-back], lane) = AT(ring->latest[-later(back - users, 0)], lane);
}
