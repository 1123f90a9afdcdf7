/* What history passes made of stretches of workloads, kept within a limit of memory, so that a search's later designs
 * with the same caches and predictor need only be timed. Any thread may use the cache. */
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t history, stretch;
    int64_t store_queue; /* its size; an entry also serves any smaller queue */
} CachedHistoryKey;

typedef struct {
    CachedHistoryKey key;
    ARRAY(uint8_t) bytes;
    /* Only the cache touches these. */
    size_t borrowers;
    uint64_t last_use;
} CachedHistory;

void cached_history_free(CachedHistory *entry);

typedef struct HistoryCache HistoryCache;

typedef struct {
    HistoryCache *cache; /* NULL to keep nothing */
    uint64_t stretch;    /* the same only for the same µops, in the same batches, after the same warming */
} ReplayPosition;

HistoryCache *history_cache_new(uint64_t most_bytes);
void history_cache_free(HistoryCache *cache);
uint64_t history_cache_size(const HistoryCache *cache);

/* NULL if it has none that serves. */
CachedHistory *history_cache_borrow(HistoryCache *cache, CachedHistoryKey key);
void history_cache_return(HistoryCache *cache, CachedHistory *entry);
/* Takes over a new entry, and frees it if there is no room. */
void history_cache_keep(HistoryCache *cache, CachedHistory *entry);
