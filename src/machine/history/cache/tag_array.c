#include "machine/history/cache/tag_array.h"

#include "base/memory.h"

void tag_array_init(TagArray *array, uint64_t entries, uint64_t ways) {
    *array = (TagArray){.ways = max_u64(min_u64(ways, entries), 1)};
    array->sets = max_u64(entries / array->ways, 1);
    array->sets_are_power_of_two = is_power_of_two(array->sets);
    size_t slots = (size_t)array->sets * array->ways;
    array->tags = allocate_aligned(slots + TAG_ROW_MULTIPLE, sizeof *array->tags);
    array->last_use = allocate(slots, sizeof *array->last_use);
}

void tag_array_free(TagArray *array) {
    free(array->tags);
    free(array->last_use);
}

uint32_t tag_array_oldest(const TagArray *array, uint32_t set) {
    /* The way rides in the low bits, which makes the search a minimum without branches. */
    enum { WAY_BITS = 12 };
    const uint64_t *last_use = array->last_use + set * array->ways;
    uint64_t oldest = UINT64_MAX;
    for (uint32_t way = 0; way < array->ways; way++)
        oldest = min_u64(oldest, last_use[way] << WAY_BITS | way);
    return set * array->ways + (oldest & ((1 << WAY_BITS) - 1));
}

uint32_t tag_array_use(TagArray *array, uint64_t index, uint32_t tag, bool *hit) {
    uint32_t set = tag_array_set(array, (uint32_t)index);
    int32_t found = tag_array_find(array, set, tag);
    *hit = found != NO_SLOT;
    uint32_t slot = *hit ? (uint32_t)found : tag_array_oldest(array, set);
    array->tags[slot] = tag;
    tag_array_touch(array, slot);
    return slot;
}
