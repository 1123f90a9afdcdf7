/* Rebuilds a cache whose policy is not LRU, by playing the recently used lines through it, oldest first. Such a policy
 * keeps some old lines and drops some new ones, so it has to see many more lines than the cache holds. */
#pragma once

#include "machine/history/cache/cache.h"

typedef struct {
    uint32_t number; /* physical, in the cache's own lines */
    uint8_t state;   /* as in a line list */
} UsedLine;

/* The most recent first. */
typedef ARRAY(UsedLine) UsedLines;

/* How many lines are worth playing: none under LRU. */
size_t policy_lines_wanted(const Cache *cache);
/* Replaces what the cache holds. `reach` is the cache's, as line_reach gives it. */
void policy_replay(Cache *cache, const UsedLines *lines, unsigned reach, bool can_be_dirty);
