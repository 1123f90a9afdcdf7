/* Finds the recent store that a load reads from. Whether that store is still in the queue is for timing to say.
 *
 * Memory is cut into buckets, and a hash table has the latest store to each. A store links to the ones it displaced
 * from its first and last bucket; it covers those between wholly, so no search needs to pass it there. */
#pragma once

#include "machine/history/outcome.h"

enum { STORE_BUCKET_BITS = 12 };

typedef struct {
    uint64_t start;
    uint64_t end;
    uint32_t before_first;
    uint32_t before_last;
} LoggedStore;

/* Stores are numbered with 32 bits that wrap: a stale number can only lead to a store that fails the address test. */
typedef struct {
    uint32_t latest[1 << STORE_BUCKET_BITS];
    LoggedStore *stores; /* a ring */
    uint32_t count;
    uint32_t mask;
    uint32_t window; /* the store queue's size: no older store can matter */
    unsigned bucket_shift;
    uint64_t granule_mask;
} StoreLog;

void store_log_init(StoreLog *log, const CoreConfig *core);
void store_log_free(StoreLog *log);

/* Sets the outcome's source_store, alias_store and OUTCOME_PARTIAL_STORE. */
void store_log_search(const StoreLog *log, uint64_t start, uint64_t end, UopHistory *outcome);

static inline uint32_t store_bucket_index(uint64_t bucket) {
    return (uint32_t)bucket * 0x61c88647U >> (32 - STORE_BUCKET_BITS);
}

ALWAYS_INLINE void store_log_add(StoreLog *log, uint64_t start, unsigned size) {
    uint64_t first = start >> log->bucket_shift;
    uint64_t last = (start + size - 1) >> log->bucket_shift;
    uint32_t number = log->count++;
    uint32_t *first_entry = &log->latest[store_bucket_index(first)];
    uint32_t *last_entry = &log->latest[store_bucket_index(last)];
    log->stores[number & log->mask] = (LoggedStore){start, start + size, *first_entry, *last_entry};
    *first_entry = number;
    *last_entry = number;
    for (uint64_t bucket = first + 1; UNLIKELY(bucket < last); bucket++)
        log->latest[store_bucket_index(bucket)] = number;
}

ALWAYS_INLINE void store_log_match(const StoreLog *log, uint64_t start, unsigned size, UopHistory *outcome) {
    uint64_t end = start + size;
    uint64_t bucket = start >> log->bucket_shift;
    if (LIKELY((end - 1) >> log->bucket_shift == bucket)) {
        uint32_t number = log->latest[store_bucket_index(bucket)];
        uint32_t distance = log->count - number;
        if (distance > log->window)
            return;
        const LoggedStore *store = &log->stores[number & log->mask];
        if (store->start <= start && end <= store->end) {
            outcome->source_store = distance;
            outcome->alias_store = distance;
            return;
        }
        bool is_apart = store->end <= (start & ~log->granule_mask) || store->start > ((end - 1) | log->granule_mask);
        if (is_apart && log->count - store->before_first > log->window && log->count - store->before_last > log->window)
            return;
    }
    store_log_search(log, start, end, outcome);
}
