/* A checkpoint lists only the lines that the program used, but a prefetcher has run ahead of them, often long before.
 * This guesses how far, by showing the design's prefetchers a run of neighbouring lines of each length. */
#pragma once

#include "machine/history/cache/hierarchy.h"

enum { LONGEST_SHOWN_RUN = 32 };

/* By a run's length, a bit for each of the lines after it that is fetched. */
typedef struct {
    uint64_t ahead[LONGEST_SHOWN_RUN + 1];
} PrefetchGuess;

/* Gives whether anything is fetched. The design's own prefetchers learn nothing from it. */
bool prefetch_guess_make(PrefetchGuess *guess, const Hierarchy *hierarchy, Side side);
/* Both masks have a bit for each 64-byte line of a 4 KiB page. Gives the unused lines that are fetched. */
uint64_t prefetch_guess_lines(const PrefetchGuess *guess, uint64_t used);
