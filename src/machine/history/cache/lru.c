/* Evicts the line that was used longest ago. */
#include "base/memory.h"
#include "machine/history/cache/replacement.h"

typedef struct {
    uint32_t ways;
    uint64_t now;
    uint64_t last_used[];
} Lru;

static void *create(const CorecastCacheShape *shape) {
    Lru *self = allocate(1, sizeof *self + sizeof(uint64_t) * shape->sets * shape->ways);
    self->ways = shape->ways;
    return self;
}

static void touch(void *state, uint32_t set, uint32_t way, const CorecastAccess *access) {
    (void)access;
    Lru *self = state;
    self->last_used[set * self->ways + way] = ++self->now;
}

static uint32_t victim(void *state, uint32_t set, const CorecastAccess *access) {
    (void)access;
    const Lru *self = state;
    const uint64_t *last_used = &self->last_used[set * self->ways];
    uint32_t oldest = 0;
    for (uint32_t way = 1; way < self->ways; way++)
        oldest = last_used[way] < last_used[oldest] ? way : oldest;
    return oldest;
}

const CorecastReplacement lru_replacement = {create, free, touch, victim};
