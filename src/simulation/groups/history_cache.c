#include "simulation/groups/history_cache.h"

#include "simulation/groups/history_replay.h"

#include <pthread.h>
#include <string.h>

/* So that searching them stays cheap beside simulating. */
enum { MOST_CACHED_HISTORIES = 4096 };

struct HistoryCache {
    pthread_mutex_t lock;
    ARRAY(CachedHistory *) entries;
    uint64_t bytes, most_bytes;
    uint64_t uses;
};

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

CachedHistory *history_cache_borrow(HistoryCache *cache, CachedHistoryKey key) {
    pthread_mutex_lock(&cache->lock);
    CachedHistory *entry = find(cache, key);
    if (entry) {
        entry->borrowers++;
        entry->last_use = ++cache->uses;
    }
    pthread_mutex_unlock(&cache->lock);
    return entry;
}

void history_cache_return(HistoryCache *cache, CachedHistory *entry) {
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

void history_cache_keep(HistoryCache *cache, CachedHistory *entry) {
    entry->bytes.capacity = entry->bytes.count + 1;
    entry->bytes.items = reallocate(entry->bytes.items, entry->bytes.capacity, 1);
    pthread_mutex_lock(&cache->lock);
    if (!find(cache, entry->key) && make_room(cache, entry)) {
        entry->last_use = ++cache->uses;
        cache->bytes += entry->bytes.count;
        *ARRAY_ADD(cache->entries) = entry;
    } else {
        cached_history_free(entry);
    }
    pthread_mutex_unlock(&cache->lock);
}

enum { RECORDINGS_A_CACHE = 3 }; /* a group may take at most a third of the cache */

void history_replay_load(HistoryReplay *replay, HistoryCache *cache, const CachedHistoryKey keys[], size_t count) {
    *replay = (HistoryReplay){.mode = REPLAY_PLAYING, .cache = cache};
    while (replay->count < count && (replay->entries[replay->count] = history_cache_borrow(cache, keys[replay->count])))
        replay->count++;
    if (replay->count == count)
        return;
    history_replay_unload(replay, false);
    *replay = (HistoryReplay){.mode = REPLAY_RECORDING, .cache = cache, .count = count};
    for (size_t i = 0; i < count; i++) {
        replay->entries[i] = allocate(1, sizeof(CachedHistory));
        replay->entries[i]->key = keys[i];
    }
}

void history_replay_unload(HistoryReplay *replay, bool is_whole) {
    for (size_t i = 0; i < replay->count; i++) {
        if (replay->mode == REPLAY_PLAYING)
            history_cache_return(replay->cache, replay->entries[i]);
        else if (is_whole)
            history_cache_keep(replay->cache, replay->entries[i]);
        else
            cached_history_free(replay->entries[i]);
    }
    *replay = (HistoryReplay){0};
}

static void put(CachedHistory *entry, const void *data, size_t size) {
    ARRAY_RESERVE(entry->bytes, entry->bytes.count + size);
    memcpy(entry->bytes.items + entry->bytes.count, data, size);
    entry->bytes.count += size;
}

void history_replay_record(HistoryReplay *replay, size_t index, uint32_t uops, const BatchHistory *batch,
                           const HistoryCounts *counts) {
    CachedHistory *own = replay->entries[index];
    put(own, counts, sizeof *counts);
    put(own, batch->outcomes, (uops + 1) * sizeof(UopHistory));
    put(own, &batch->events.count, sizeof batch->events.count);
    put(own, batch->events.items, batch->events.count * sizeof(MemoryEvent));
    put(own, &batch->misprediction_count, sizeof batch->misprediction_count);
    put(own, batch->mispredictions, batch->misprediction_count * sizeof(Misprediction));
    if (own->bytes.count * replay->count > history_cache_size(replay->cache) / RECORDINGS_A_CACHE)
        history_replay_unload(replay, false);
}

static void take(HistoryReplay *replay, size_t index, void *data, size_t size) {
    memcpy(data, replay->entries[index]->bytes.items + replay->positions[index], size);
    replay->positions[index] += size;
}

void history_replay_play(HistoryReplay *replay, size_t index, uint32_t uops, BatchHistory *batch,
                         HistoryCounts *counts) {
    take(replay, index, counts, sizeof *counts);
    take(replay, index, batch->outcomes, (uops + 1) * sizeof(UopHistory));
    take(replay, index, &batch->events.count, sizeof batch->events.count);
    ARRAY_RESERVE(batch->events, batch->events.count);
    take(replay, index, batch->events.items, batch->events.count * sizeof(MemoryEvent));
    take(replay, index, &batch->misprediction_count, sizeof batch->misprediction_count);
    take(replay, index, batch->mispredictions, batch->misprediction_count * sizeof(Misprediction));
}
