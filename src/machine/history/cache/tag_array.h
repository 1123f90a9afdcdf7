/* The tags of a set-associative structure of any shape, with least-recently-used order. A
 * set's tags are 32 bits wide and side by side, and two vector compares test eight. */
#pragma once

#include "base/numbers.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { TAG_EMPTY = 0, NO_SLOT = -1, TAG_ROW_MULTIPLE = 8 };

/* A slot is set * ways + way. */
typedef struct {
    uint32_t *tags;
    uint64_t *last_use; /* zero for an empty slot */
    uint64_t uses;
    uint32_t sets;
    uint32_t ways;
    bool sets_are_power_of_two;
} TagArray;

/* With fewer entries than ways, it is one set of all the entries. */
void tag_array_init(TagArray *array, uint64_t entries, uint64_t ways);
void tag_array_free(TagArray *array);

/* An empty slot of the set, or else its least recently used. */
uint32_t tag_array_oldest(const TagArray *array, uint32_t set);
/* Looks the tag up, puts it in on a miss, and gives its slot. */
uint32_t tag_array_use(TagArray *array, uint64_t index, uint32_t tag, bool *hit);

static inline uint32_t tag_array_set(const TagArray *array, uint32_t index) {
    return LIKELY(array->sets_are_power_of_two) ? index & (array->sets - 1) : index % array->sets;
}

static inline void tag_array_touch(TagArray *array, uint32_t slot) {
    array->last_use[slot] = ++array->uses;
}

/* Gives the first of the ways that holds the tag, or a number no less than `ways`. It may read a row multiple past the
 * last. Wider vectors would need a call, which costs more than they save. */
static inline uint32_t find_way(const uint32_t *tags, uint32_t ways, uint32_t tag) {
    uint32_t way = 0;
#ifdef __SSE2__
    __m128i wanted = _mm_set1_epi32((int)tag);
    do {
        const __m128i *row = (const __m128i *)(tags + way);
        __m128i low = _mm_cmpeq_epi32(_mm_loadu_si128(row), wanted);
        __m128i high = _mm_cmpeq_epi32(_mm_loadu_si128(row + 1), wanted);
        unsigned matches = _mm_movemask_epi8(_mm_packs_epi32(low, high));
        if (matches)
            return way + __builtin_ctz(matches) / 2;
        way += TAG_ROW_MULTIPLE;
    } while (way < ways);
#else
    while (way < ways && tags[way] != tag)
        way++;
#endif
    return way;
}

static inline int32_t tag_array_find(const TagArray *array, uint32_t set, uint32_t tag) {
    uint32_t first = set * array->ways;
    uint32_t way = find_way(array->tags + first, array->ways, tag);
    return way < array->ways ? (int32_t)(first + way) : NO_SLOT;
}
