/* Evicts any line. The seed follows from the cache's shape, so a run repeats exactly. */
#include "base/math/random.h"

#include "base/memory.h"
#include "machine/history/cache/replacement.h"

typedef struct {
    uint32_t ways;
    Random random;
} RandomPolicy;

static void *create(const CorecastCacheShape *shape) {
    RandomPolicy *self = allocate(1, sizeof *self);
    *self = (RandomPolicy){shape->ways, {(uint64_t)shape->sets << 32 | shape->ways}};
    return self;
}

static void touch(void *state, uint32_t set, uint32_t way, const CorecastAccess *access) {
    (void)state;
    (void)set;
    (void)way;
    (void)access;
}

static uint32_t victim(void *state, uint32_t set, const CorecastAccess *access) {
    (void)set;
    (void)access;
    RandomPolicy *self = state;
    return random_below(&self->random, self->ways);
}

const CorecastReplacement random_replacement = {create, free, touch, victim};
