#include "simulation/groups/history_cache.h"

#include <pthread.h>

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
