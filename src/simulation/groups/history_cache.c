#include "simulation/groups/history_cache.h"

#include "base/hash.h"
#include "base/system/disk_cache.h"

#include <pthread.h>

/* So that searching them stays cheap beside simulating. */
enum { MOST_CACHED_HISTORIES = 4096 };

struct HistoryCache {
    pthread_mutex_t lock;
    ARRAY(CachedHistory *) entries;
    uint64_t bytes, most_bytes;
    uint64_t uses;
};

CachedHistory *cached_history_new(CachedHistoryKey key) {
    CachedHistory *entry = allocate(1, sizeof *entry);
    entry->key = key;
    return entry;
}

void cached_history_free(CachedHistory *entry) {
    free(entry->bytes.items);
    free(entry);
}

HistoryCache *history_cache_new(uint64_t most_bytes) {
    HistoryCache *cache = allocate(1, sizeof *cache);
    *cache = (HistoryCache){.lock = PTHREAD_MUTEX_INITIALIZER, .most_bytes = most_bytes};
    return cache;
}

void history_cache_free(HistoryCache *cache) {
    for (size_t i = 0; i < cache->entries.count; i++)
        cached_history_free(cache->entries.items[i]);
    free(cache->entries.items);
    free(cache);
}

uint64_t history_cache_size(const HistoryCache *cache) {
    return cache->most_bytes;
}

static bool serves(CachedHistoryKey held, CachedHistoryKey wanted) {
    return held.history == wanted.history && held.stretch == wanted.stretch && held.store_queue >= wanted.store_queue;
}

static CachedHistory *find(const HistoryCache *cache, CachedHistoryKey key) {
    for (size_t i = 0; i < cache->entries.count; i++)
        if (serves(cache->entries.items[i]->key, key))
            return cache->entries.items[i];
    return NULL;
}

static const char DISK_KIND[] = "history";

static uint64_t disk_key(CachedHistoryKey key) {
    return hash_bytes(&key, sizeof key, 0);
}

static CachedHistory *borrow_from_memory(HistoryCache *cache, CachedHistoryKey key) {
    pthread_mutex_lock(&cache->lock);
    CachedHistory *entry = find(cache, key);
    if (entry) {
        entry->borrowers++;
        entry->last_use = ++cache->uses;
    }
    pthread_mutex_unlock(&cache->lock);
    return entry;
}

CachedHistory *history_cache_borrow(HistoryCache *cache, CachedHistoryKey key, bool is_on_disk) {
    CachedHistory *entry = cache ? borrow_from_memory(cache, key) : NULL;
    if (entry || !is_on_disk)
        return entry;
    entry = cached_history_new(key);
    if (disk_cache_get(DISK_KIND, disk_key(key), &entry->bytes))
        return entry;
    cached_history_free(entry);
    return NULL;
}

void history_cache_return(HistoryCache *cache, CachedHistory *entry) {
    if (!entry->is_held) {
        history_cache_keep(cache, entry, false);
        return;
    }
    pthread_mutex_lock(&cache->lock);
    entry->borrowers--;
    pthread_mutex_unlock(&cache->lock);
}

/* The same history's other stretches are spared. They are asked for in a circle, so the oldest is the next wanted. */
static bool drop_oldest(HistoryCache *cache, CachedHistoryKey newcomer) {
    CachedHistory **oldest = NULL;
    for (size_t i = 0; i < cache->entries.count; i++) {
        CachedHistory *entry = cache->entries.items[i];
        bool is_spared = entry->borrowers || (entry->key.history == newcomer.history && !serves(newcomer, entry->key));
        if (!is_spared && (!oldest || entry->last_use < (*oldest)->last_use))
            oldest = &cache->entries.items[i];
    }
    if (!oldest)
        return false;
    cache->bytes -= (*oldest)->bytes.count;
    cached_history_free(*oldest);
    *oldest = cache->entries.items[--cache->entries.count];
    return true;
}

static bool make_room(HistoryCache *cache, const CachedHistory *entry) {
    while (cache->bytes + entry->bytes.count > cache->most_bytes || cache->entries.count == MOST_CACHED_HISTORIES)
        if (!drop_oldest(cache, entry->key))
            return false;
    return true;
}

void history_cache_keep(HistoryCache *cache, CachedHistory *entry, bool is_on_disk) {
    if (is_on_disk)
        disk_cache_put(DISK_KIND, disk_key(entry->key), entry->bytes.items, entry->bytes.count);
    if (!cache) {
        cached_history_free(entry);
        return;
    }
    entry->bytes.capacity = entry->bytes.count + 1;
    entry->bytes.items = reallocate(entry->bytes.items, entry->bytes.capacity, 1);
    pthread_mutex_lock(&cache->lock);
    if (!find(cache, entry->key) && make_room(cache, entry)) {
        entry->is_held = true;
        entry->last_use = ++cache->uses;
        cache->bytes += entry->bytes.count;
        *ARRAY_ADD(cache->entries) = entry;
    } else {
        cached_history_free(entry);
    }
    pthread_mutex_unlock(&cache->lock);
}
