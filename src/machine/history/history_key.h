/* Which designs can share a history pass, or at least its branch prediction or its first levels. */
#pragma once

#include "design/config.h"

typedef struct {
    Setting size, ways, line, write_policy, prefetch_degree;
    ComponentName replacement, prefetcher;
} CacheKey;

/* All that the pass depends on, and nothing else, so keys are compared byte for byte. The store queue's size is left
 * out: a pass made for the largest finds all that a smaller one would, and timing ignores the rest. */
typedef struct {
    struct {
        BranchConfig branch;
        Setting block;
    } prediction;
    Setting tlb_entries[3], tlb_ways[3];
    Setting walk_levels, walk_cache_entries, walk_extra_step, has_faults;
    Setting page_size, page_placement, page_traps;
    Setting wrong_path, alias_granule;
    Setting uop_cache_entries, uop_cache_ways, uop_cache_window;
    CacheKey caches[CACHE_LEVELS]; /* last, so that all before the second level is one run of bytes */
} HistoryKey;

void history_key_fill(HistoryKey *key, const Config *resolved);
/* Whether one's history can be had from the other's, by lower_levels.h. */
bool history_keys_share_first_levels(const HistoryKey *a, const HistoryKey *b);

/* Of all that the part depends on. */
typedef struct {
    uint64_t prediction;
    uint64_t first_levels;
    uint64_t all;
} HistoryHashes;

HistoryHashes history_key_hashes(const HistoryKey *key);
/* Of all that predictions depend on. */
uint64_t branch_config_hash(const BranchConfig *config, uint64_t seed);
/* Roughly what its caches take of the host's memory. */
uint64_t history_key_bytes(const HistoryKey *key);
