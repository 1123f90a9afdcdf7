#include "simulation/groups/history_cache.h"

#include <pthread.h>
#include <string.h>

/* So that searching them stays cheap beside simulating. */
enum { MOST_CACHED_HISTORIES = 4096 };

struct HistoryCache {
    pthread_mutex_t lock;
    ARRAY(CachedHistory *) tapes;
    uint64_t bytes, most_bytes;
    uint64_t uses;
};

void cached_history_free(CachedHistory *tape) {
    free(tape->bytes.items);
    free(tape);
}

HistoryCache *history_cache_new(uint64_t most_bytes) {
    HistoryCache *shelf = allocate(1, sizeof *shelf);
    *shelf = (HistoryCache){.lock = PTHREAD_MUTEX_INITIALIZER, .most_bytes = most_bytes};
    return shelf;
}

void history_cache_free(HistoryCache *shelf) {
    for (size_t i = 0; i < shelf->tapes.count; i++)
        cached_history_free(shelf->tapes.items[i]);
    free(shelf->tapes.items);
    free(shelf);
}

uint64_t history_cache_size(const HistoryCache *shelf) {
    return shelf->most_bytes;
}

static bool serves(CachedHistoryKey held, CachedHistoryKey wanted) {
    return held.history == wanted.history && held.stretch == wanted.stretch && held.store_queue >= wanted.store_queue;
}

static CachedHistory *find(const HistoryCache *shelf, CachedHistoryKey label) {
    for (size_t i = 0; i < shelf->tapes.count; i++)
        if (serves(shelf->tapes.items[i]->label, label))
            return shelf->tapes.items[i];
    return NULL;
}

CachedHistory *history_cache_borrow(HistoryCache *shelf, CachedHistoryKey label) {
    pthread_mutex_lock(&shelf->lock);
    CachedHistory *tape = find(shelf, label);
    if (tape) {
        tape->borrowers++;
        tape->last_use = ++shelf->uses;
    }
    pthread_mutex_unlock(&shelf->lock);
    return tape;
}

void history_cache_return(HistoryCache *shelf, CachedHistory *tape) {
    pthread_mutex_lock(&shelf->lock);
    tape->borrowers--;
    pthread_mutex_unlock(&shelf->lock);
}

/* The same history's other stretches are spared. They are asked for in a circle, so the oldest is the next wanted. */
static bool drop_oldest(HistoryCache *shelf, CachedHistoryKey newcomer) {
    CachedHistory **oldest = NULL;
    for (size_t i = 0; i < shelf->tapes.count; i++) {
        CachedHistory *tape = shelf->tapes.items[i];
        bool is_spared = tape->borrowers || (tape->label.history == newcomer.history && !serves(newcomer, tape->label));
        if (!is_spared && (!oldest || tape->last_use < (*oldest)->last_use))
            oldest = &shelf->tapes.items[i];
    }
    if (!oldest)
        return false;
    shelf->bytes -= (*oldest)->bytes.count;
    cached_history_free(*oldest);
    *oldest = shelf->tapes.items[--shelf->tapes.count];
    return true;
}

static bool make_room(HistoryCache *shelf, const CachedHistory *tape) {
    while (shelf->bytes + tape->bytes.count > shelf->most_bytes || shelf->tapes.count == MOST_CACHED_HISTORIES)
        if (!drop_oldest(shelf, tape->label))
            return false;
    return true;
}

void history_cache_keep(HistoryCache *shelf, CachedHistory *tape) {
    tape->bytes.capacity = tape->bytes.count + 1;
    tape->bytes.items = reallocate(tape->bytes.items, tape->bytes.capacity, 1);
    pthread_mutex_lock(&shelf->lock);
    if (!find(shelf, tape->label) && make_room(shelf, tape)) {
        tape->last_use = ++shelf->uses;
        shelf->bytes += tape->bytes.count;
        *ARRAY_ADD(shelf->tapes) = tape;
    } else {
        cached_history_free(tape);
    }
    pthread_mutex_unlock(&shelf->lock);
}

enum { RECORDINGS_A_CACHE = 3 }; /* a group may take at most a third of the cache */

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

void history_replay_record(HistoryReplay *replay, size_t index, uint32_t uops, const BatchHistory *batch,
                           const HistoryCounts *counts) {
    CachedHistory *own = replay->tapes[index];
    put(own, counts, sizeof *counts);
    put(own, batch->outcomes, (uops + 1) * sizeof(UopHistory));
    put(own, &batch->events.count, sizeof batch->events.count);
    put(own, batch->events.items, batch->events.count * sizeof(MemoryEvent));
    put(own, &batch->misprediction_count, sizeof batch->misprediction_count);
    put(own, batch->mispredictions, batch->misprediction_count * sizeof(Misprediction));
    if (own->bytes.count * replay->count > history_cache_size(replay->shelf) / RECORDINGS_A_CACHE)
        history_replay_unload(replay, false);
}

static void take(HistoryReplay *replay, size_t index, void *data, size_t size) {
    memcpy(data, replay->tapes[index]->bytes.items + replay->positions[index], size);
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
