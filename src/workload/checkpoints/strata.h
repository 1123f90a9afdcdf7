/* Which units of a run are checkpoints, when nobody knows how long it will be.
 *
 * A stratum of level n is 2^n units. Its checkpoint is that of one of its halves, by a seeded coin, and so is uniform
 * over it. The level rises whenever the strata become too many, which only ever drops checkpoints.
 *
 * A burst of cache misses, such as a collection of garbage, can be fifty times slower than the rest of a run, and too
 * short for those strata to find often enough. So the units of bursts have a level of their own, which rises only with
 * their own number. A unit must be known as a checkpoint before the unit that warms it up, so it is said to be of a
 * burst if the unit two before it used many lines. */
#pragma once

#include "base/hash.h"

#include <stdbool.h>

enum { UNIT_INSTRUCTIONS = 100000, BURST_USES = 6000 /* of data, that pass the filter of lines */ };

typedef struct {
    uint64_t seed;
    uint64_t most; /* strata; at least 2 */
    unsigned least_level;
} Strata;

/* The level once the run has reached a unit. */
static inline unsigned strata_level(const Strata *strata, uint64_t unit) {
    unsigned level = strata->least_level;
    while (unit >> level >= strata->most)
        level++;
    return level;
}

static inline bool strata_picks(const Strata *strata, uint64_t unit, unsigned level) {
    for (unsigned half = 0; half < level; half++) {
        uint64_t coin = hash_mix(hash_mix(hash_mix(strata->seed) + half + 1) + (unit >> half >> 1));
        if ((coin ^ unit >> half) & 1)
            return false;
    }
    return true;
}

/* Whether the unit is a checkpoint when the run reaches it. */
static inline bool strata_is_picked(const Strata *strata, uint64_t unit) {
    return strata_picks(strata, unit, strata_level(strata, unit));
}

/* A checkpoint's unit and the one before it are simulated in detail. */
static inline bool strata_needs_accesses(const Strata *strata, uint64_t unit) {
    return strata_is_picked(strata, unit) || strata_is_picked(strata, unit + 1);
}

/* The level of bursts, once so many units have been of one. They get up to half as many checkpoints as there are
 * strata. */
static inline unsigned strata_burst_level(const Strata *strata, uint64_t burst_units) {
    return strata_level(&(Strata){.most = strata->most / 2, .least_level = 1}, burst_units);
}

/* Whether a unit of a burst, after so many others, is a checkpoint when the run reaches it. */
static inline bool strata_is_picked_in_burst(const Strata *strata, uint64_t unit, uint64_t burst_units) {
    return strata_picks(strata, unit, strata_burst_level(strata, burst_units));
}
