#include "workload/record/repeated_steps.h"

#include "base/numbers.h"
#include "base/system/host.h"

typedef uint64_t WordLanes __attribute__((vector_size(TAG_GROUP / 2 * sizeof(uint64_t)), aligned(8), may_alias));
typedef int16_t Tags __attribute__((vector_size(TAG_GROUP * sizeof(int16_t)), aligned(2), may_alias));
typedef uint64_t TagHalves __attribute__((vector_size(sizeof(Tags))));

typedef uint64_t WordGroup __attribute__((vector_size(TAG_GROUP * sizeof(uint64_t)), aligned(8), may_alias));
typedef int8_t GroupBytes __attribute__((vector_size(TAG_GROUP)));

/* For each set of places in a group, a bit each, the list of them. */
static Tags place_lists[1 << TAG_GROUP];

__attribute__((constructor)) static void list_places(void) {
    for (unsigned set = 0; set < COUNT_OF(place_lists); set++)
        for (unsigned left = set, count = 0; left; left &= left - 1)
            place_lists[set][count++] = (int16_t)__builtin_ctz(left);
}

HOT_LOOP void word_window_fill(WordWindow *window, const uint64_t *words, size_t count) {
    enum { FIRST_ACCESS_TAG = 1 << (DIRECTION_SHIFT - TAG_SHIFT) };
    size_t heads = 0;
    size_t i = 0;
    for (; i + TAG_GROUP <= count; i += TAG_GROUP) {
        Tags tags = __builtin_convertvector(*(const WordGroup *)(words + i) >> TAG_SHIFT, Tags);
        GroupBytes are_heads = __builtin_convertvector((tags & -FIRST_ACCESS_TAG) == 0, GroupBytes);
        /* The product's top byte is the sum of the bytes. */
        unsigned set = ((uint64_t)are_heads & 0x8040201008040201) * 0x0101010101010101 >> 56;
        *(Tags *)(window->tags + i) = tags;
        *(Tags *)(window->heads + heads) = place_lists[set] + (int16_t)i;
        heads += __builtin_popcount(set);
    }
    for (; i < count; i++) {
        window->tags[i] = words[i] >> TAG_SHIFT;
        window->heads[heads] = i;
        heads += window->tags[i] < FIRST_ACCESS_TAG;
    }
    window->heads[heads] = count;
    window->words = words;
    window->count = count;
    window->next_head = 0;
}

/* Copies a whole group of addresses, and gives the differences between the first `count` tags and those expected. */
ALWAYS_INLINE Tags take_group(uint64_t *addresses, const uint64_t *words, const uint16_t *tags,
                              const uint16_t *expected, size_t count) {
    ((WordLanes *)addresses)[0] = ((const WordLanes *)words)[0] & ADDRESS_MASK;
    ((WordLanes *)addresses)[1] = ((const WordLanes *)words)[1] & ADDRESS_MASK;
    return (*(const Tags *)tags ^ *(const Tags *)expected) & ((Tags){0, 1, 2, 3, 4, 5, 6, 7} < (int16_t)count);
}

ALWAYS_INLINE bool take_accesses(uint64_t *addresses, const uint64_t *words, const uint16_t *tags,
                                 const uint16_t *expected, size_t count) {
    Tags differences = take_group(addresses, words, tags, expected, count);
    for (size_t at = TAG_GROUP; UNLIKELY(at < count); at += TAG_GROUP)
        differences |= take_group(addresses + at, words + at, tags + at, expected + at, count - at);
    return !(((TagHalves)differences)[0] | ((TagHalves)differences)[1]);
}

HOT_LOOP size_t take_repeated_steps(const KnownBlocks *known, ThreadEncoder *thread, WordWindow *window, size_t place) {
    if (window->count <= TAG_GROUP)
        return place;
    const uint16_t *head = window->heads + window->next_head;
    while (*head < place)
        head++;
    Stretch *stretch = &thread->stretch;
    const KnownBlock *blocks = known->blocks.items;
    const size_t block_count = known->blocks.capacity;
    const uint16_t *all_tags = known->tags.items;
    const uint64_t *words = window->words;
    const size_t end = window->count - TAG_GROUP;
    const uint64_t top = words[place] >> REGION_SHIFT << REGION_SHIFT;
    int64_t wanted = (int64_t)(thread->cut_at - stretch->instructions);
    uint32_t *step = stretch->steps.items + stretch->steps.count;
    const uint32_t *last_step = step + min_u64(MAX_CHUNK_SHAPES - stretch->steps.count, WINDOW_WORDS);
    uint64_t *address = pending_addresses(thread);
    for (uint64_t number = words[place] - top; number < block_count && wanted > 0 && step < last_step; head++) {
        const KnownBlock *block = &blocks[number];
        size_t next = head[1];
        size_t count = next - place - 1;
        if (next >= end || count != block->accesses || !block->last_shape)
            break;
        number = words[next] - top;
        if (number > UINT32_MAX ||
            !take_accesses(address, words + place + 1, window->tags + place + 1, all_tags + block->first_slot, count))
            break;
        *step++ = block->last_shape - 1;
        wanted -= block->instructions;
        address += count;
        place = next;
    }
    window->next_head = head - window->heads;
    stretch->instructions = thread->cut_at - wanted;
    stretch->steps.count = step - stretch->steps.items;
    stretch->addresses.count = address - stretch->addresses.items;
    return place;
}
