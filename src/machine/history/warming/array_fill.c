#include "machine/history/warming/array_fill.h"

enum {
    LINES_AT_ONCE = 512,
    SPARE_SHARE = 512, /* the last few sets to fill take very old lines, which are seldom used again */
};

static bool is_staged(const Cache *cache) {
    return cache->line_shift == LINE_SHIFT && !cache->policy;
}

/* Padded, or the rows would all fall into one set of the host's cache. */
static size_t staged_row(const TagArray *tags) {
    return (size_t)tags->sets + 16;
}

void array_fill_start(ArrayFill *filling, TagArray *tags, bool exists) {
    uint64_t slots = exists ? (uint64_t)tags->sets * tags->ways : 0;
    filling->tags = tags;
    filling->wanted = (int64_t)(slots - slots / SPARE_SHARE);
    memset(ARRAY_RESERVE(filling->taken, tags->sets), 0, tags->sets * sizeof *filling->taken.items);
}

void array_fill_start_cache(ArrayFill *filling, Cache *cache) {
    array_fill_start(filling, &cache->tags, cache->lines);
    filling->reach = line_reach(cache_bytes(cache));
    if (is_staged(cache))
        ARRAY_RESERVE(filling->staged, (cache->tags.ways + 1) * staged_row(&cache->tags));
}

int32_t array_fill_tag(ArrayFill *filling, uint32_t index, uint32_t tag) {
    TagArray *tags = filling->tags;
    uint32_t set = tag_array_set(tags, index);
    uint16_t *taken = &filling->taken.items[set];
    if (filling->wanted <= 0 || *taken == tags->ways || tag_array_find(tags, set, tag) != NO_SLOT)
        return NO_SLOT;
    uint32_t slot = (set + 1) * tags->ways - ++*taken;
    tags->tags[slot] = tag;
    filling->wanted--;
    return (int32_t)slot;
}

/* Lines of the lists' own length all differ, so no set need be searched. Lines of like age go side by side at first,
 * which spares the host a miss or two for each. */
static void stage_lines(ArrayFill *filling, const Cache *cache, Level level, UsedSpan lines) {
    const TagArray tags = cache->tags;
    const unsigned dirty_limit = can_be_dirty(cache, level) ? filling->reach + 1 : 0;
    uint16_t *taken = filling->taken.items;
    uint32_t *staged = filling->staged.items;
    uint32_t places[LINES_AT_ONCE];
    uint32_t values[LINES_AT_ONCE];
    for (size_t done = 0; done < lines.count; done += LINES_AT_ONCE) {
        const UsedLine *used = lines.items + done;
        size_t count = min_u64(lines.count - done, LINES_AT_ONCE);
        for (size_t i = 0; i < count; i++) {
            places[i] = tag_array_set(&tags, used[i].number);
            values[i] = used[i].number << 1 | (line_written_distance(used[i].state) < dirty_limit);
        }
        size_t added = 0;
        for (size_t i = 0; i < count; i++) {
            unsigned age = taken[places[i]];
            bool is_taken = !(used[i].not_for >> level & 1) & (age < tags.ways);
            taken[places[i]] = age + is_taken;
            added += is_taken;
            places[i] += age * staged_row(&tags);
        }
        for (size_t i = 0; i < count; i++)
            staged[places[i]] = values[i];
        filling->wanted -= (int64_t)added;
    }
}

void array_fill_end_cache(const ArrayFill *filling, Cache *cache) {
    if (!is_staged(cache))
        return;
    const TagArray tags = cache->tags;
    CacheLine *lines = cache->lines;
    for (uint32_t set = 0; set < tags.sets; set++) {
        const uint32_t *staged = filling->staged.items + set;
        uint32_t slot = (set + 1) * tags.ways;
        for (unsigned left = filling->taken.items[set]; left > 0; left--, staged += staged_row(&tags)) {
            tags.tags[--slot] = (*staged >> 1) + 1;
            lines[slot].is_dirty = *staged & 1;
        }
    }
}

/* A cache with shorter lines takes all the parts. */
static void fill_cache_of_other_lines(ArrayFill *filling, Cache *cache, Level level, UsedSpan lines) {
    for (const UsedLine *used = lines.items; used < lines.items + lines.count; used++) {
        uint64_t address = (uint64_t)used->number << LINE_SHIFT;
        uint64_t last = (address + (1 << LINE_SHIFT) - 1) >> cache->line_shift;
        for (uint64_t line = address >> cache->line_shift; !(used->not_for >> level & 1) && line <= last; line++) {
            int32_t slot = array_fill_tag(filling, line, line + 1);
            if (slot != NO_SLOT)
                cache->lines[slot].is_dirty =
                    can_be_dirty(cache, level) && line_written_distance(used->state) <= filling->reach;
        }
    }
}

void array_fill_lines(ArrayFill *filling, Cache *cache, Level level, UsedSpan lines) {
    if (is_staged(cache))
        stage_lines(filling, cache, level, lines);
    else
        fill_cache_of_other_lines(filling, cache, level, lines);
}

void array_fill_free(ArrayFill *filling) {
    free(filling->taken.items);
    free(filling->staged.items);
}
