/* Plays a group's histories back from the cache if it has them all, and else records them for it. */
#pragma once

#include "machine/history/history.h"
#include "simulation/groups/grouping.h"
#include "simulation/groups/history_cache.h"

/* Starts zeroed, and so idle. */
typedef struct {
    enum { REPLAY_IDLE, REPLAY_PLAYING, REPLAY_RECORDING } mode;
    HistoryCache *cache;
    CachedHistory *entries[MOST_GROUP_HISTORIES];
    size_t positions[MOST_GROUP_HISTORIES];
    size_t count;
} HistoryReplay;

void history_replay_load(HistoryReplay *replay, HistoryCache *cache, const CachedHistoryKey keys[], size_t count);
/* What was recorded is kept only if it is whole. */
void history_replay_unload(HistoryReplay *replay, bool is_whole);

/* One batch of so many µops. Recording ends by itself when the entries grow too long to be worth keeping. */
void history_replay_record(HistoryReplay *replay, size_t index, uint32_t uops, const BatchHistory *batch,
                           const HistoryCounts *counts);
void history_replay_play(HistoryReplay *replay, size_t index, uint32_t uops, BatchHistory *batch,
                         HistoryCounts *counts);
