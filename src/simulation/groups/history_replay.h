/* Plays one history back from the cache if that has it, and else records it for the cache. */
#pragma once

#include "machine/history/history.h"
#include "simulation/groups/history_cache.h"

/* Starts zeroed, and so idle. */
typedef struct {
    enum { REPLAY_IDLE, REPLAY_PLAYING, REPLAY_RECORDING } mode;
    ReplayPosition place;
    CachedHistory *entry;
    size_t position;
    uint64_t most_bytes; /* recording ends by itself beyond them */
} HistoryReplay;

/* `history` is a hash of all that the pass depends on, but for the store queue. `sharers` is how many are recorded at
 * once. */
void history_replay_load(HistoryReplay *replay, ReplayPosition place, uint64_t history, int64_t store_queue,
                         size_t sharers);
/* What was recorded is kept only if it is whole. */
void history_replay_unload(HistoryReplay *replay, bool is_whole);

/* One batch of so many µops. */
void history_replay_record(HistoryReplay *replay, uint32_t uops, const BatchHistory *batch,
                           const HistoryCounts *counts);
void history_replay_play(HistoryReplay *replay, uint32_t uops, BatchHistory *batch, HistoryCounts *counts);
