/* What history passes made of stretches of workloads, kept within a limit of memory, so that a search's later designs
 * with the same caches and predictor need only be timed. Any thread may use a shelf. */
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t history, stretch;
    int64_t store_queue; /* a tape also serves any smaller one */
} CachedHistoryKey;

typedef struct {
    CachedHistoryKey label;
    ARRAY(uint8_t) bytes;
    /* The shelf's. */
    size_t borrowers;
    uint64_t last_use;
} CachedHistory;

void cached_history_free(CachedHistory *tape);

typedef struct HistoryCache HistoryCache;

typedef struct {
    HistoryCache *shelf; /* NULL to keep nothing */
    uint64_t stretch;    /* the same only for the same µops, in the same batches, after the same warming */
} ReplayPosition;

HistoryCache *history_cache_new(uint64_t most_bytes);
void history_cache_free(HistoryCache *shelf);
uint64_t history_cache_size(const HistoryCache *shelf);

/* NULL if it has none that serves. */
CachedHistory *history_cache_borrow(HistoryCache *shelf, CachedHistoryKey label);
void history_cache_return(HistoryCache *shelf, CachedHistory *tape);
/* Takes a new tape, and frees it if there is no room. */
void history_cache_keep(HistoryCache *shelf, CachedHistory *tape);
