/* Tree pseudo-LRU. Each node splits its ways as evenly as it can, so any number of ways works, and points away from
 * the half that was used last. A node is numbered by the first way of its upper half. */
#include "base/memory.h"
#include "machine/history/cache/replacement.h"

typedef struct {
    uint32_t ways;
    bool points_up[];
} Plru;

static void *create(const CorecastCacheShape *shape) {
    Plru *self = allocate(1, sizeof *self + sizeof(bool) * shape->sets * shape->ways);
    self->ways = shape->ways;
    return self;
}

static void touch(void *state, uint32_t set, uint32_t way, const CorecastAccess *access) {
    (void)access;
    Plru *self = state;
    bool *points_up = &self->points_up[set * self->ways];
    for (uint32_t low = 0, high = self->ways; high - low > 1;) {
        uint32_t middle = (low + high) / 2;
        points_up[middle] = way < middle;
        low = way < middle ? low : middle;
        high = way < middle ? middle : high;
    }
}

static uint32_t victim(void *state, uint32_t set, const CorecastAccess *access) {
    (void)access;
    const Plru *self = state;
    const bool *points_up = &self->points_up[set * self->ways];
    uint32_t low = 0;
    for (uint32_t high = self->ways; high - low > 1;) {
        uint32_t middle = (low + high) / 2;
        low = points_up[middle] ? middle : low;
        high = points_up[middle] ? high : middle;
    }
    return low;
}

const CorecastReplacement plru_replacement = {create, free, touch, victim};
