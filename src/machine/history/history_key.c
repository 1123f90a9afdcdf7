#include "machine/history/history_key.h"

#include "base/hash.h"
#include "machine/history/cache/cache.h"

#include <stddef.h>
#include <string.h>

static const size_t FIRST_LEVELS_BYTES = offsetof(HistoryKey, caches[LEVEL_L2]);

/* What lies behind a name's end must not count. */
static void copy_name(ComponentName to, const ComponentName from) {
    memset(to, 0, sizeof(ComponentName));
    memcpy(to, from, strlen(from) + 1);
}

static void fill_cache_key(CacheKey *key, const CacheConfig *cache) {
    *key = (CacheKey){cache->size, cache->ways, cache->line, cache->write_policy, cache->prefetch_degree, "", ""};
    copy_name(key->replacement, cache->replacement);
    copy_name(key->prefetcher, cache->prefetcher);
}

void history_key_fill(HistoryKey *key, const Config *resolved) {
    const CoreConfig *core = &resolved->core;
    *key = (HistoryKey){
        .prediction = {resolved->branch, (Setting)min_u64(core->fetch_block, resolved->caches[LEVEL_L1I].line)},
        .tlb_entries = {resolved->itlb.entries, resolved->dtlb.entries, resolved->stlb.entries},
        .tlb_ways = {resolved->itlb.ways, resolved->dtlb.ways, resolved->stlb.ways},
        .walk_levels = resolved->walk.levels,
        .walk_cache_entries = resolved->walk.cache_entries,
        .walk_extra_step = resolved->walk.extra_step,
        .has_faults = resolved->walk.fault_latency > 0,
        .page_size = resolved->memory.page_size,
        .page_placement = resolved->memory.page_placement,
        .page_traps = resolved->memory.page_traps,
        .wrong_path = core->wrong_path,
        .alias_granule = core->alias_granule,
        .uop_cache_entries = core->uop_cache_entries,
        .uop_cache_ways = core->uop_cache_ways,
        .uop_cache_window = core->uop_cache_window,
    };
    copy_name(key->prediction.branch.predictor, resolved->branch.predictor);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        fill_cache_key(&key->caches[level], &resolved->caches[level]);
}

/* The events must show plainly what left the first levels, so those write back, and into a second level. */
bool history_keys_share_first_levels(const HistoryKey *a, const HistoryKey *b) {
    return a->caches[LEVEL_L1D].write_policy != WRITE_THROUGH && a->caches[LEVEL_L2].size && b->caches[LEVEL_L2].size &&
           memcmp(a, b, FIRST_LEVELS_BYTES) == 0;
}

HistoryHashes history_key_hashes(const HistoryKey *key) {
    return (HistoryHashes){
        .prediction = hash_bytes(&key->prediction, sizeof key->prediction, 0),
        .first_levels = hash_bytes(key, FIRST_LEVELS_BYTES, 0),
        .all = hash_bytes(key, sizeof *key, 0),
    };
}

uint64_t branch_config_hash(const BranchConfig *config, uint64_t seed) {
    BranchConfig key = *config;
    copy_name(key.predictor, config->predictor);
    return hash_bytes(&key, sizeof key, seed);
}

uint64_t history_key_bytes(const HistoryKey *key) {
    const uint64_t line_bytes = sizeof(CacheLine) + sizeof(uint32_t) + sizeof(uint64_t); /* with its tag and age */
    uint64_t bytes = 0;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        bytes += key->caches[level].size / key->caches[level].line * line_bytes;
    return bytes;
}
