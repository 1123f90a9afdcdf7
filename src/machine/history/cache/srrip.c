/* Static RRIP: a new line must be used again before it outranks the others, so a scan evicts only its own lines. */
#include "base/memory.h"
#include "machine/history/cache/replacement.h"
#include "machine/history/cache/rrip.h"

typedef struct {
    uint32_t ways;
    uint8_t intervals[];
} Srrip;

static void *create(const CorecastCacheShape *shape) {
    Srrip *self = allocate(1, sizeof *self + (size_t)shape->sets * shape->ways);
    self->ways = shape->ways;
    return self;
}

static void touch(void *state, uint32_t set, uint32_t way, const CorecastAccess *access) {
    Srrip *self = state;
    if (rrip_is_reuse(access))
        self->intervals[set * self->ways + way] = RRIP_NEAR;
    else if (!access->hit)
        self->intervals[set * self->ways + way] = RRIP_LONG;
}

static uint32_t victim(void *state, uint32_t set, const CorecastAccess *access) {
    (void)access;
    Srrip *self = state;
    return rrip_victim(&self->intervals[set * self->ways], self->ways);
}

const CorecastReplacement srrip_replacement = {create, free, touch, victim};
