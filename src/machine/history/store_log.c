#include "machine/history/store_log.h"

enum { SMALLEST_BUCKET = 16, LONGEST_SEARCH = 32 };

void store_log_init(StoreLog *log, const CoreConfig *core) {
    log->window = core->sq;
    log->mask = power_of_two_at_least(core->sq) - 1;
    log->stores = allocate(log->mask + 1, sizeof *log->stores);
    log->count = 2 * log->window; /* so that the zeroed table names no recent store */
    log->bucket_shift = log2_floor(max_u64(core->alias_granule, SMALLEST_BUCKET));
    log->granule_mask = core->alias_granule - 1;
}

void store_log_free(StoreLog *log) {
    free(log->stores);
}

static void keep_nearer(uint16_t *nearest, uint32_t distance) {
    if (!*nearest || distance < *nearest)
        *nearest = distance;
}

static void search_bucket(const StoreLog *log, uint64_t bucket, uint64_t start, uint64_t end, UopHistory *outcome) {
    uint32_t index = store_bucket_index(bucket);
    uint32_t number = log->latest[index];
    for (int step = 0; step < LONGEST_SEARCH && log->count - number - 1 < log->window; step++) {
        const LoggedStore *store = &log->stores[number & log->mask];
        if (store->start <= ((end - 1) | log->granule_mask) && (start & ~log->granule_mask) < store->end)
            keep_nearer(&outcome->alias_store, log->count - number);
        if (store->start < end && start < store->end) {
            keep_nearer(&outcome->source_store, log->count - number);
            return;
        }
        bool is_first = store_bucket_index(store->start >> log->bucket_shift) == index;
        number = is_first ? store->before_first : store->before_last;
    }
}

void store_log_search(const StoreLog *log, uint64_t start, uint64_t end, UopHistory *outcome) {
    for (uint64_t bucket = start >> log->bucket_shift; bucket <= (end - 1) >> log->bucket_shift; bucket++)
        search_bucket(log, bucket, start, end, outcome);
    const LoggedStore *store = &log->stores[(log->count - outcome->source_store) & log->mask];
    if (outcome->source_store && (start < store->start || store->end < end))
        outcome->flags |= OUTCOME_PARTIAL_STORE;
}
