/* Signature-based hit prediction (Wu et al., MICRO 2011): SRRIP, but a line brought in by an instruction whose lines
 * are never used again is the first to go. */
#include "base/hash.h"
#include "base/memory.h"
#include "machine/history/cache/replacement.h"
#include "machine/history/cache/rrip.h"

#include <string.h>

enum { SIGNATURES = 1 << 14, MOST_REUSE = 7 };

typedef struct {
    uint16_t signature;
    bool was_reused;
} Origin;

typedef struct {
    uint32_t ways;
    uint8_t *intervals;
    Origin *origins;
    uint8_t reuse[SIGNATURES];
} Ship;

static void *create(const CorecastCacheShape *shape) {
    Ship *self = allocate(1, sizeof *self);
    size_t lines = (size_t)shape->sets * shape->ways;
    self->ways = shape->ways;
    self->intervals = allocate(lines, sizeof *self->intervals);
    self->origins = allocate(lines, sizeof *self->origins);
    memset(self->reuse, 1, sizeof self->reuse);
    return self;
}

static void destroy(void *state) {
    Ship *self = state;
    free(self->intervals);
    free(self->origins);
    free(self);
}

/* An instruction's prefetches are judged apart from its own accesses, and all write-backs together. */
static uint16_t signature_of(const CorecastAccess *access) {
    uint64_t pc = access->kind == CORECAST_WRITE_BACK ? 0 : access->pc;
    return hash_mix(pc << 3 | access->kind) % SIGNATURES;
}

static void touch(void *state, uint32_t set, uint32_t way, const CorecastAccess *access) {
    Ship *self = state;
    size_t line = set * self->ways + way;
    Origin *origin = &self->origins[line];
    if (rrip_is_reuse(access)) {
        self->intervals[line] = RRIP_NEAR;
        self->reuse[origin->signature] += self->reuse[origin->signature] < MOST_REUSE;
        origin->was_reused = true;
    } else if (!access->hit) {
        *origin = (Origin){signature_of(access), false};
        self->intervals[line] = self->reuse[origin->signature] ? RRIP_LONG : RRIP_DISTANT;
    }
}

static uint32_t victim(void *state, uint32_t set, const CorecastAccess *access) {
    (void)access;
    Ship *self = state;
    uint32_t way = rrip_victim(&self->intervals[set * self->ways], self->ways);
    Origin origin = self->origins[set * self->ways + way];
    self->reuse[origin.signature] -= !origin.was_reused && self->reuse[origin.signature] > 0;
    return way;
}

const CorecastReplacement ship_replacement = {create, destroy, touch, victim};
