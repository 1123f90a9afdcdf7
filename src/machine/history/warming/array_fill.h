/* Fills a tag array with what LRU would hold, from lines that come most recent first. */
#pragma once

#include "machine/history/warming/used_line.h"

/* Sets fill from their last way down, and every entry keeps a last use of 0. Of equals the first way is evicted, so the
 * ways are in order of age. Starts zeroed, and keeps its memory from one filling to the next. */
typedef struct {
    TagArray *tags;
    ARRAY(uint16_t) taken;  /* ways, by set */
    unsigned reach;         /* of a cache, as line_reach gives it */
    int64_t wanted;         /* lines more, before it counts as full */
    ARRAY(uint32_t) staged; /* by age in the set and then by set: a line's number, shifted left, and if it is dirty */
} ArrayFill;

typedef struct {
    const UsedLine *items;
    size_t count;
} UsedSpan;

void array_fill_start(ArrayFill *filling, TagArray *tags, bool exists);
/* Gives the slot, unless the set is full or has the tag already. */
int32_t array_fill_tag(ArrayFill *filling, uint32_t index, uint32_t tag);
void array_fill_free(ArrayFill *filling);

/* The same for a cache under LRU, which holds its lines only after the end. No line may come twice. */
void array_fill_start_cache(ArrayFill *filling, Cache *cache);
void array_fill_lines(ArrayFill *filling, Cache *cache, Level level, UsedSpan lines);
void array_fill_end_cache(const ArrayFill *filling, Cache *cache);

static inline bool can_be_dirty(const Cache *cache, Level level) {
    return level != LEVEL_L1I && !cache->is_write_through;
}
