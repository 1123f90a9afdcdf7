/* Rebuilds a cache whose policy is not LRU from the order in which lines were last used. */
#pragma once

#include "machine/history/cache/cache.h"
#include "machine/history/warming/used_line.h"

typedef struct {
    size_t start;         /* the least age from which uses are repeated */
    uint32_t next_line;   /* the first line that is sure to miss among the misses that are replayed afterwards */
    double phase;         /* the share of the longest period by which they start earlier */
    uint64_t bytes_above; /* of the cache above, whose hits this one never sees */
    Level level;
    size_t misses; /* how many are replayed afterwards */
    bool is_cut;   /* there were older lines, so a loop may be longer than they show */
    bool can_be_dirty;
    bool makes_guesses; /* otherwise it is shown only what LRU would hold */
} PolicyPast;

void policy_replay(Cache *cache, const UsedLines *lines, PolicyPast past);
