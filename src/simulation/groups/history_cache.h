/* What history passes made of stretches of workloads, kept within a limit of memory, so that a search's later designs
 * with the same caches and predictor need only be timed. Those of checkpoints are kept on disk too, for later commands.
 * Any thread may use the cache. */
#pragma once

#include "base/bytes.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t history, stretch;
    int64_t store_queue; /* its size; an entry also serves any smaller queue */
} CachedHistoryKey;

typedef struct {
    CachedHistoryKey key;
    Bytes bytes;
    /* Only the cache touches these. */
    bool is_held; /* in memory, rather than read from disk for one borrower */
    size_t borrowers;
    uint64_t last_use;
} CachedHistory;

CachedHistory *cached_history_new(CachedHistoryKey key);
void cached_history_free(CachedHistory *entry);

typedef struct HistoryCache HistoryCache;

typedef struct {
    HistoryCache *cache; /* NULL to keep nothing in memory */
    uint64_t stretch;    /* the same only for the same µops, in the same batches, after the same warming */
    bool is_on_disk;     /* too; the stretch must then name the workload by its content */
} ReplayPosition;

HistoryCache *history_cache_new(uint64_t most_bytes);
void history_cache_free(HistoryCache *cache);
uint64_t history_cache_size(const HistoryCache *cache);

/* These take a cache that may be NULL. An entry on disk serves only its own size of store queue. */

/* NULL if there is none that serves. */
CachedHistory *history_cache_borrow(HistoryCache *cache, CachedHistoryKey key, bool is_on_disk);
void history_cache_return(HistoryCache *cache, CachedHistory *entry);
/* Takes over a new entry, and frees it if there is no room. */
void history_cache_keep(HistoryCache *cache, CachedHistory *entry, bool is_on_disk);
