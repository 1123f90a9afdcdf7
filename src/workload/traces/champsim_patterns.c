#include "workload/traces/champsim_patterns.h"

#include "base/hash.h"
#include "base/numbers.h"

#include <string.h>

static uint64_t word_at(const uint8_t *record, size_t at) {
    uint64_t word;
    memcpy(&word, record + at, sizeof word);
    return word;
}

static void learn(Pattern *pattern, const TraceLayout *layout, const uint8_t *record) {
    uint8_t places[LARGEST_RECORD];
    memcpy(places, record, layout->size);
    for (uint64_t at = layout->stores_at; at < layout->loads_at + TRACE_SLOTS * sizeof at; at += sizeof at)
        if (word_at(record, at))
            memcpy(places + at, &at, sizeof at);
    pattern->count = champsim_uops(layout, places, 0, pattern->uops);
}

ALWAYS_INLINE size_t look_up(Patterns *patterns, const TraceLayout *layout, size_t outputs, const uint8_t *record,
                             uint64_t next_pc, Uop *uops) {
    /* The flags and registers, of which CloudSuite has two more bytes, and which address slots are used. */
    uint64_t registers = word_at(record, sizeof(uint64_t));
    uint64_t rest = outputs == TRACE_SLOTS ? (uint16_t)word_at(record, 2 * sizeof(uint64_t)) : 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < outputs + TRACE_SLOTS; i++)
        rest = 2 * rest + (word_at(record, layout->stores_at + i * sizeof(uint64_t)) != 0);

    Pattern *pattern = &patterns->patterns[hash_mix(registers + (rest << 1)) >> (64 - LOG2_PATTERNS)];
    if (UNLIKELY(pattern->key[0] != registers || pattern->key[1] != rest || pattern->count == 0)) {
        pattern->key[0] = registers;
        pattern->key[1] = rest;
        learn(pattern, layout, record);
    }
    for (size_t i = 0; i < pattern->count; i++) {
        const Uop *model = &pattern->uops[i];
        uint64_t accessed = word_at(record, model->address) & -(uint64_t)model->size;
        uops[i] = *model;
        uops[i].pc = word_at(record, 0);
        uops[i].address = accessed | (next_pc & -(uint64_t)(model->op == OP_BRANCH));
    }
    return pattern->count;
}

size_t patterns_uops(Patterns *patterns, const TraceLayout *layout, const uint8_t *record, uint64_t next_pc,
                     Uop *uops) {
    if (layout->outputs == TRACE_SLOTS)
        return look_up(patterns, layout, TRACE_SLOTS, record, next_pc, uops);
    return look_up(patterns, layout, TRACE_SLOTS / 2, record, next_pc, uops);
}
