/* A checkpoint lists only the lines that the program used, but a prefetcher has run ahead of them, often long before.
 * This guesses how far, by showing a new one each run of neighbouring lines that the last cache holds. */
#pragma once

#include "machine/history/cache/hierarchy.h"

typedef ARRAY(uint64_t) Addresses;

/* Appends what the hierarchy's prefetchers ask for beyond the runs. `states` has each slot's, as in a line list. */
void guess_prefetches(const Hierarchy *hierarchy, const Cache *last, const uint8_t *states, Addresses *addresses);
