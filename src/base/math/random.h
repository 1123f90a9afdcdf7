/* Seeded random numbers (SplitMix64), the same on every host. Start one as `Random random = {seed}`. */
#pragma once

#include "base/hash.h"

#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

static inline uint64_t random_next(Random *random) {
    random->state += 0x9e3779b97f4a7c15ULL;
    return hash_mix(random->state);
}

/* In [0, bound). */
static inline uint64_t random_below(Random *random, uint64_t bound) {
    return (uint64_t)(((unsigned __int128)random_next(random) * bound) >> 64);
}

/* In [0, 1). */
static inline double random_unit(Random *random) {
    return (double)(random_next(random) >> 11) * 0x1p-53;
}

/* A seeded shuffle of the numbers below a count, which is never written out. */

#define MOST_SHUFFLED (1ULL << 62)

/* The number that lands at `index`. */
uint64_t shuffled(uint64_t index, uint64_t count, uint64_t seed);
