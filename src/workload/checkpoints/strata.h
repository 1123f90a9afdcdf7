/* Which units of a run are checkpoints, when nobody knows how long it will be.
 *
 * A stratum of level n is 2^n units. Its checkpoint is that of one of its halves, by a seeded coin, and so is uniform
 * over it. The level rises whenever the strata become too many, which only ever drops checkpoints. */
#pragma once

#include "base/hash.h"

#include <stdbool.h>

enum { UNIT_INSTRUCTIONS = 100000 };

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
