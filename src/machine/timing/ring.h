/* The times at which the latest users of a resource gave it up. For one that is taken and freed in program order, the
 * next user waits for the one `size` places back: that is a queue of that size. */
#pragma once

#include "machine/timing/cycle.h"

typedef struct {
    Cycle *times;
    uint32_t mask;
    uint32_t size;
} Ring;

static inline Ring ring_new(int64_t size) {
    size_t capacity = power_of_two_at_least(size + 1);
    return (Ring){allocate_aligned(capacity, sizeof(Cycle)), capacity - 1, size};
}

static inline void ring_free(Ring *ring) {
    free(ring->times);
}

ALWAYS_INLINE Cycle ring_at(const Ring *ring, uint32_t position) {
    return ring->times[position & ring->mask];
}

/* What the user at that position waits for. */
ALWAYS_INLINE Cycle ring_wait(const Ring *ring, uint32_t position) {
    return ring_at(ring, position - ring->size);
}

ALWAYS_INLINE void ring_put(const Ring *ring, uint32_t position, Cycle time) {
    ring->times[position & ring->mask] = time;
}

/* What is still taken of a queue at some time. */
typedef struct {
    int64_t entries;
    Cycle next_free; /* INT64_MAX if none is */
} Holding;

/* Given how many users there have been. */
static inline Holding ring_holding(const Ring *ring, uint32_t users, Cycle time) {
    uint32_t held = 0;
    for (uint32_t most = ring->size; held < most;) {
        uint32_t middle = (held + most + 1) / 2;
        bool is_held = ring_at(ring, users - middle) > time;
        held = is_held ? middle : held;
        most = is_held ? most : middle - 1;
    }
    return (Holding){held, held ? ring_at(ring, users - held) : INT64_MAX};
}
