#include "workload/checkpoints/miss_log.h"

#include "workload/checkpoints/varint.h"

/* A miss has a head of 16 bits: its kind of use, its distance, and its place in a table of recent instructions. The
 * last place says that the instruction is not in the table. */
enum { DISTANCE_SHIFT = USE_BITS, PLACE_SHIFT = 6, NEW_PLACE = 1023 };

/* A line is told against the last that the same instruction missed, or else the last that any new one did. */
typedef struct {
    uint64_t pc;
    uint64_t line;
} Predictor;

static unsigned place_of(uint64_t pc) {
    return (pc * 0x9e3779b97f4a7c15 >> 32) * NEW_PLACE >> 32;
}

void miss_log_store(const LineMisses *misses, Bytes *content) {
    uint32_t count = misses->count;
    uint8_t *heads = ARRAY_RESERVE(*content, sizeof count + (size_t)count * (2 + 2 * MOST_VARINT_BYTES));
    memcpy(heads, &count, sizeof count);
    heads += sizeof count;
    uint8_t *at = heads + 2 * (size_t)count;
    Predictor table[NEW_PLACE + 1] = {0};
    for (const LineMiss *miss = misses->items; miss < misses->items + count; miss++, heads += 2) {
        Predictor actual = {miss->pc, miss->use >> USE_BITS};
        unsigned own_place = place_of(actual.pc);
        unsigned place = table[own_place].pc == actual.pc ? own_place : NEW_PLACE;
        uint16_t head = place << PLACE_SHIFT | miss->distance << DISTANCE_SHIFT | miss->use % (1 << USE_BITS);
        memcpy(heads, &head, sizeof head);
        if (place == NEW_PLACE)
            at = put_varint(at, zigzag(actual.pc - table[place].pc));
        at = put_varint(at, zigzag(actual.line - table[place].line));
        table[place] = table[own_place] = actual;
    }
    content->count = at - content->items;
}

bool miss_log_load(Cursor content, LineMisses *misses) {
    uint32_t count;
    const uint8_t *heads =
        cursor_copy(&content, &count, sizeof count) ? cursor_take(&content, 2 * (size_t)count) : NULL;
    if (!heads)
        return false;
    LineMiss *miss = ARRAY_RESERVE(*misses, misses->count + count) + misses->count;
    Predictor table[NEW_PLACE + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        uint16_t head;
        memcpy(&head, heads + 2 * i, sizeof head);
        unsigned kind = head % (1 << USE_BITS);
        unsigned place = head >> PLACE_SHIFT;
        uint64_t pc_change = 0;
        uint64_t line_change;
        if (kind > USE_FETCH || (place == NEW_PLACE && !take_varint(&content, &pc_change)) ||
            !take_varint(&content, &line_change))
            return false;
        Predictor actual = {table[place].pc + unzigzag(pc_change), table[place].line + unzigzag(line_change)};
        table[place] = table[place_of(actual.pc)] = actual;
        miss[i] = (LineMiss){actual.line << USE_BITS | kind, head % (1 << PLACE_SHIFT) >> DISTANCE_SHIFT, actual.pc};
    }
    misses->count += count;
    return !content.left;
}
