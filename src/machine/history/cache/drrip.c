/* Dynamic RRIP. A few sets always insert as SRRIP does, and a few as bimodal RRIP does, which keeps part of a working
 * set that is too large. The rest follow whichever misses less. */
#include "base/memory.h"
#include "base/numbers.h"
#include "machine/history/cache/replacement.h"
#include "machine/history/cache/rrip.h"

enum { LEADERS = 32, LEAST_SPACING = 8, MOST_SCORE = 1023, BIMODAL_PERIOD = 32 };

typedef struct {
    uint32_t ways;
    uint32_t spacing; /* this many sets hold one leader of each kind */
    uint32_t score;   /* high when the static leaders miss more */
    uint32_t bimodal_fills;
    uint8_t intervals[];
} Drrip;

static void *create(const CorecastCacheShape *shape) {
    Drrip *self = allocate(1, sizeof *self + (size_t)shape->sets * shape->ways);
    self->ways = shape->ways;
    self->spacing = max_u64(shape->sets / LEADERS, min_u64(shape->sets, LEAST_SPACING));
    self->score = MOST_SCORE / 2;
    return self;
}

/* Scores the miss if the set is a leader. Leaders move along from one group to the next, so that no stride meets
 * only one kind. A cache of one set has only a static leader. */
static bool inserts_bimodally(Drrip *self, uint32_t set, bool counts) {
    uint32_t place = (set + set / self->spacing) % self->spacing;
    if (place == 0) {
        self->score += counts && self->score < MOST_SCORE;
        return false;
    }
    if (place == self->spacing / 2) {
        self->score -= counts && self->score > 0;
        return true;
    }
    return self->score > MOST_SCORE / 2;
}

static void touch(void *state, uint32_t set, uint32_t way, const CorecastAccess *access) {
    Drrip *self = state;
    uint8_t *interval = &self->intervals[set * self->ways + way];
    if (rrip_is_reuse(access))
        *interval = RRIP_NEAR;
    if (access->hit)
        return;
    bool is_bimodal = inserts_bimodally(self, set, access->kind != CORECAST_WRITE_BACK);
    *interval = is_bimodal && ++self->bimodal_fills % BIMODAL_PERIOD ? RRIP_DISTANT : RRIP_LONG;
}

static uint32_t victim(void *state, uint32_t set, const CorecastAccess *access) {
    (void)access;
    Drrip *self = state;
    return rrip_victim(&self->intervals[set * self->ways], self->ways);
}

const CorecastReplacement drrip_replacement = {create, free, touch, victim};
