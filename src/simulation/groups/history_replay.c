#include "simulation/groups/history_replay.h"

#include "base/system/disk_cache.h"

#include <string.h>

enum { GROUPS_A_CACHE = 3 }; /* a group may take at most a third of the cache */

void history_replay_load(HistoryReplay *replay, ReplayPosition place, uint64_t history, int64_t store_queue,
                         size_t sharers) {
    place.is_on_disk = place.is_on_disk && disk_cache_bound();
    if (!place.cache && !place.is_on_disk)
        return;
    CachedHistoryKey key = {history, place.stretch, store_queue};
    *replay = (HistoryReplay){REPLAY_PLAYING, place, .entry = history_cache_borrow(place.cache, key, place.is_on_disk)};
    if (replay->entry)
        return;
    replay->mode = REPLAY_RECORDING;
    replay->entry = cached_history_new(key);
    replay->most_bytes = place.is_on_disk ? UINT64_MAX : history_cache_size(place.cache) / GROUPS_A_CACHE / sharers;
}

void history_replay_unload(HistoryReplay *replay, bool is_whole) {
    if (replay->mode == REPLAY_PLAYING)
        history_cache_return(replay->place.cache, replay->entry);
    else if (replay->mode == REPLAY_RECORDING && is_whole)
        history_cache_keep(replay->place.cache, replay->entry, replay->place.is_on_disk);
    else if (replay->mode == REPLAY_RECORDING)
        cached_history_free(replay->entry);
    *replay = (HistoryReplay){0};
}

void history_replay_record(HistoryReplay *replay, uint32_t uops, const BatchHistory *batch,
                           const HistoryCounts *counts) {
    Bytes *bytes = &replay->entry->bytes;
    bytes_add(bytes, counts, sizeof *counts);
    bytes_add(bytes, batch->outcomes, (uops + 1) * sizeof(UopHistory));
    bytes_add(bytes, &batch->events.count, sizeof batch->events.count);
    bytes_add(bytes, batch->events.items, batch->events.count * sizeof(MemoryEvent));
    bytes_add(bytes, &batch->misprediction_count, sizeof batch->misprediction_count);
    bytes_add(bytes, batch->mispredictions, batch->misprediction_count * sizeof(Misprediction));
    if (bytes->count > replay->most_bytes)
        history_replay_unload(replay, false);
}

static void take(HistoryReplay *replay, void *data, size_t size) {
    memcpy(data, replay->entry->bytes.items + replay->position, size);
    replay->position += size;
}

void history_replay_play(HistoryReplay *replay, uint32_t uops, BatchHistory *batch, HistoryCounts *counts) {
    take(replay, counts, sizeof *counts);
    take(replay, batch->outcomes, (uops + 1) * sizeof(UopHistory));
    take(replay, &batch->events.count, sizeof batch->events.count);
    ARRAY_RESERVE(batch->events, batch->events.count);
    take(replay, batch->events.items, batch->events.count * sizeof(MemoryEvent));
    take(replay, &batch->misprediction_count, sizeof batch->misprediction_count);
    take(replay, batch->mispredictions, batch->misprediction_count * sizeof(Misprediction));
}
