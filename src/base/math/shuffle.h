/* A seeded shuffle of the numbers below a count, which is never written out. */
#pragma once

#include <stdint.h>

#define MOST_SHUFFLED (1ULL << 62)

/* The number that lands at `index`. */
uint64_t shuffled(uint64_t index, uint64_t count, uint64_t seed);
