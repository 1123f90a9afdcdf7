#include "machine/history/warming/policy.h"

#include "workload/checkpoints/line_stack.h"

#include <string.h>

enum {
    DEPTH = 8, /* in cachefuls: a checkpoint's pieces repeat many lines, and deeper changes nothing */
    LINES_AHEAD = 16,
};

static size_t slot_count(const Cache *cache) {
    return (size_t)cache->tags.sets * cache->tags.ways;
}

size_t policy_lines_wanted(const Cache *cache) {
    return cache->policy ? DEPTH * slot_count(cache) : 0;
}

/* A list shows only a line's last use. One that was reused before then is played as a miss and a hit. */
static CacheLine *replay_line(Cache *cache, UsedLine used, unsigned reach) {
    CorecastAccess access = {
        .address = (uint64_t)used.number << cache->line_shift,
        .kind = used.state & LINE_IS_CODE ? CORECAST_FETCH : CORECAST_LOAD,
    };
    int32_t slot = cache_find(cache, access.address);
    bool was_hit = slot != NO_SLOT || line_was_reused_within(used.state, reach);
    if (slot == NO_SLOT)
        slot = (int32_t)(cache_place(cache, &access).line - cache->lines);
    access.hit = true;
    if (was_hit)
        cache_touch(cache, slot, &access);
    return &cache->lines[slot];
}

static void have_host_fetch(const Cache *cache, UsedLine used) {
    size_t first = (size_t)tag_array_set(&cache->tags, used.number) * cache->tags.ways;
    __builtin_prefetch(&cache->tags.tags[first], 1);
    __builtin_prefetch(&cache->lines[first], 1);
}

void policy_replay(Cache *cache, const UsedLines *lines, unsigned reach, bool can_be_dirty) {
    CacheCounts counts = cache->counts;
    memset(cache->tags.tags, TAG_EMPTY, slot_count(cache) * sizeof *cache->tags.tags);
    for (size_t i = lines->count; i-- > 0;) {
        if (i >= LINES_AHEAD)
            have_host_fetch(cache, lines->items[i - LINES_AHEAD]);
        UsedLine used = lines->items[i];
        replay_line(cache, used, reach)->is_dirty = can_be_dirty && line_written_distance(used.state) <= reach;
    }
    cache->counts = counts;
}
