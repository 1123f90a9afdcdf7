#include "machine/history/cache/cache.h"

#include "machine/history/cache/replacement.h"
#include "machine/history/prefetch/prefetcher.h"

#include <string.h>

bool cache_init(Cache *cache, const CacheConfig *config, uint32_t page_size, Error *error) {
    tag_array_init(&cache->tags, config->size / config->line, config->ways);
    cache->lines = allocate((size_t)cache->tags.sets * cache->tags.ways, sizeof *cache->lines);
    cache->line_shift = log2_floor(config->line);
    cache->is_write_through = config->write_policy == WRITE_THROUGH;

    cache->shape =
        (CorecastCacheShape){cache->tags.sets, cache->tags.ways, config->line, page_size, config->prefetch_degree};
    if (strcmp(config->replacement, "lru") != 0) {
        cache->policy = replacement_find(config->replacement, error);
        if (!cache->policy)
            return false;
        cache->policy_state = cache->policy->create(&cache->shape);
    }
    if (strcmp(config->prefetcher, "none") != 0) {
        cache->prefetcher = prefetcher_find(config->prefetcher, error);
        if (!cache->prefetcher)
            return false;
        cache->prefetcher_state = cache->prefetcher->create(&cache->shape);
    }
    cache->is_plain = !cache->policy && !cache->is_write_through;
    return true;
}

void cache_free(Cache *cache) {
    if (cache->policy)
        cache->policy->destroy(cache->policy_state);
    if (cache->prefetcher)
        cache->prefetcher->destroy(cache->prefetcher_state);
    tag_array_free(&cache->tags);
    free(cache->lines);
}

void cache_touch(Cache *cache, uint32_t slot, const CorecastAccess *access) {
    if (cache->policy)
        cache->policy->touch(cache->policy_state, slot / cache->tags.ways, slot % cache->tags.ways, access);
    else
        tag_array_touch(&cache->tags, slot);
}

static uint32_t choose_victim(Cache *cache, uint32_t set, const CorecastAccess *access) {
    if (!cache->policy)
        return tag_array_oldest(&cache->tags, set);
    int32_t empty = tag_array_find(&cache->tags, set, TAG_EMPTY);
    if (empty != NO_SLOT)
        return empty;
    return set * cache->tags.ways + cache->policy->victim(cache->policy_state, set, access);
}

Placement cache_place(Cache *cache, const CorecastAccess *access) {
    uint32_t number = access->address >> cache->line_shift;
    uint32_t slot = choose_victim(cache, tag_array_set(&cache->tags, number), access);
    Placement placement = {
        .line = &cache->lines[slot],
        .evicted_dirty = cache->lines[slot].is_dirty,
        .evicted_address = (uint64_t)(cache->tags.tags[slot] - 1) << cache->line_shift,
    };
    cache->counts.write_backs += placement.evicted_dirty;
    cache->tags.tags[slot] = number + 1;
    cache->lines[slot] = (CacheLine){.fill = cache->fills - FILL_WINDOW};
    cache_touch(cache, slot, access);
    return placement;
}
