/* One cache: which lines it holds, and which it gives up. */
#pragma once

#include "corecast/component.h"
#include "machine/history/cache/tag_array.h"
#include "machine/history/outcome.h"

typedef struct {
    uint32_t fill; /* the cache's count of fills before the one that brought it */
    bool is_dirty;
    bool is_prefetched; /* and not yet used */
    bool is_unasked;    /* the same, or brought by a wrong path: it may not have arrived when it is first used */
} CacheLine;

typedef struct {
    uint64_t accesses; /* these two leave out write-backs and this cache's own prefetches */
    uint64_t misses;
    uint64_t write_backs;
    uint64_t prefetches;
    uint64_t useful_prefetches;
} CacheCounts;

typedef struct {
    TagArray tags; /* a tag is the physical line number plus one */
    CacheLine *lines;
    unsigned line_shift;
    uint32_t fills;
    bool is_write_through;
    bool is_plain; /* LRU and write-back: a hit needs only the tag array, the line and any prefetcher */
    const CorecastReplacement *policy; /* NULL for LRU, which the tag array keeps itself */
    void *policy_state;
    const CorecastPrefetcher *prefetcher; /* or NULL */
    void *prefetcher_state;
    CorecastCacheShape shape;
    CacheCounts counts;
} Cache;

/* The cache starts zeroed, and can be freed whether or not this succeeds. */
bool cache_init(Cache *cache, const CacheConfig *config, uint32_t page_size, Error *error);
void cache_free(Cache *cache);

static inline int32_t cache_find(const Cache *cache, uint64_t address) {
    uint32_t line = address >> cache->line_shift;
    return tag_array_find(&cache->tags, tag_array_set(&cache->tags, line), line + 1);
}

/* Tells the replacement policy of a hit. */
void cache_touch(Cache *cache, uint32_t slot, const CorecastAccess *access);

typedef struct {
    CacheLine *line; /* clean, and as if filled long ago */
    bool evicted_dirty;
    uint64_t evicted_address;
} Placement;

/* Makes room for a line that the cache lacks. */
Placement cache_place(Cache *cache, const CorecastAccess *access);
