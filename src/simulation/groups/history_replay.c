#include "simulation/groups/history_replay.h"

#include <string.h>

enum { RECORDINGS_A_SHELF = 3 };

void history_replay_load(HistoryReplay *replay, HistoryCache *shelf, const CachedHistoryKey labels[], size_t count) {
    *replay = (HistoryReplay){.mode = REPLAY_PLAYING, .shelf = shelf};
    while (replay->count < count && (replay->tapes[replay->count] = history_cache_borrow(shelf, labels[replay->count])))
        replay->count++;
    if (replay->count == count)
        return;
    history_replay_unload(replay, false);
    *replay = (HistoryReplay){.mode = REPLAY_RECORDING, .shelf = shelf, .count = count};
    for (size_t i = 0; i < count; i++) {
        replay->tapes[i] = allocate(1, sizeof(CachedHistory));
        replay->tapes[i]->label = labels[i];
    }
}

void history_replay_unload(HistoryReplay *replay, bool is_whole) {
    for (size_t i = 0; i < replay->count; i++) {
        if (replay->mode == REPLAY_PLAYING)
            history_cache_return(replay->shelf, replay->tapes[i]);
        else if (is_whole)
            history_cache_keep(replay->shelf, replay->tapes[i]);
        else
            cached_history_free(replay->tapes[i]);
    }
    *replay = (HistoryReplay){0};
}

static void put(CachedHistory *tape, const void *data, size_t size) {
    ARRAY_RESERVE(tape->bytes, tape->bytes.count + size);
    memcpy(tape->bytes.items + tape->bytes.count, data, size);
    tape->bytes.count += size;
}

void history_replay_record(HistoryReplay *replay, size_t tape, uint32_t uops, const BatchHistory *batch,
                           const HistoryCounts *counts) {
    CachedHistory *own = replay->tapes[tape];
    put(own, counts, sizeof *counts);
    put(own, batch->outcomes, (uops + 1) * sizeof(UopHistory));
    put(own, &batch->events.count, sizeof batch->events.count);
    put(own, batch->events.items, batch->events.count * sizeof(MemoryEvent));
    put(own, &batch->misprediction_count, sizeof batch->misprediction_count);
    put(own, batch->mispredictions, batch->misprediction_count * sizeof(Misprediction));
    if (own->bytes.count * replay->count > history_cache_size(replay->shelf) / RECORDINGS_A_SHELF)
        history_replay_unload(replay, false);
}

static void take(HistoryReplay *replay, size_t tape, void *data, size_t size) {
    memcpy(data, replay->tapes[tape]->bytes.items + replay->positions[tape], size);
    replay->positions[tape] += size;
}

void history_replay_play(HistoryReplay *replay, size_t tape, uint32_t uops, BatchHistory *batch,
                         HistoryCounts *counts) {
    take(replay, tape, counts, sizeof *counts);
    take(replay, tape, batch->outcomes, (uops + 1) * sizeof(UopHistory));
    take(replay, tape, &batch->events.count, sizeof batch->events.count);
    ARRAY_RESERVE(batch->events, batch->events.count);
    take(replay, tape, batch->events.items, batch->events.count * sizeof(MemoryEvent));
    take(replay, tape, &batch->misprediction_count, sizeof batch->misprediction_count);
    take(replay, tape, batch->mispredictions, batch->misprediction_count * sizeof(Misprediction));
}
