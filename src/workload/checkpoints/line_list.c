#include "workload/checkpoints/line_list.h"

#include "workload/checkpoints/varint.h"
#include "workload/recording/chunk.h"

enum {
    EXACT_LINES = 4096,
    GROUPS_PER_DEPTH = 16, /* no line moves by more than this share of its depth */
    FIRST_PIECE_LINES = 1 << 15,
    MOST_PIECE_LINES = 1 << 17,
};

void line_list_start(LineListWriter *writer, const LineStack *stack, uint32_t place) {
    writer->place = max_u64(place, stack->marks[REUSE_SIZES]);
    writer->left = line_stack_count_from(stack, writer->place);
    size_t words = (stack->regions.count << REGION_LINE_BITS) / 64;
    ARRAY_RESERVE(writer->chosen, words);
    writer->chosen_words.count = divide_up(words, 64);
    ARRAY_RESERVE(writer->chosen_words, writer->chosen_words.count);
}

static void take_oldest(LineListWriter *writer, const LineStack *stack, uint32_t *indices, size_t count) {
    size_t word = writer->place / 64;
    uint64_t bits = stack->is_latest[word] & UINT64_MAX << writer->place % 64;
    uint32_t place = 0;
    for (size_t i = 0; i < count; i++, bits &= bits - 1) {
        while (!bits)
            bits = stack->is_latest[++word];
        place = word * 64 + __builtin_ctzll(bits);
        indices[i] = stack->log[place];
    }
    writer->place = place + 1;
    writer->left -= count;
}

/* They all differ, so a bit for each sorts them. */
static void sort_indices(LineListWriter *writer, uint32_t *indices, size_t count) {
    uint64_t *chosen = writer->chosen.items;
    uint64_t *words = writer->chosen_words.items;
    for (size_t i = 0; i < count; i++) {
        chosen[indices[i] / 64] |= UINT64_C(1) << indices[i] % 64;
        words[indices[i] / 64 / 64] |= UINT64_C(1) << indices[i] / 64 % 64;
    }
    for (size_t group = 0; group < writer->chosen_words.count; group++) {
        for (; words[group]; words[group] &= words[group] - 1) {
            size_t word = group * 64 + __builtin_ctzll(words[group]);
            for (uint64_t bits = chosen[word]; bits; bits &= bits - 1)
                *indices++ = word * 64 + __builtin_ctzll(bits);
            chosen[word] = 0;
        }
    }
}

static void store(const LineStack *stack, const uint32_t *indices, uint32_t count, Bytes *content) {
    uint8_t *start = ARRAY_RESERVE(*content, sizeof count + (size_t)count * (1 + MOST_VARINT_BYTES));
    memcpy(start, &count, sizeof count);
    uint8_t *states = start + sizeof count;
    for (size_t i = 0; i < count; i++)
        states[i] = line_stack_state(stack, indices[i]);
    uint8_t *at = states + count;
    uint64_t previous = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t line = line_stack_line(stack, indices[i]);
        at = put_varint(at, zigzag(line - previous));
        previous = line;
    }
    content->count = at - start;
}

void line_list_store_piece(LineListWriter *writer, const LineStack *stack, Bytes *content) {
    size_t count = writer->left <= FIRST_PIECE_LINES ? writer->left : min_u64(writer->left / 2, MOST_PIECE_LINES);
    uint32_t *indices = ARRAY_RESERVE(writer->indices, count);
    for (size_t done = 0; done < count;) {
        bool is_exact = writer->left <= EXACT_LINES;
        size_t group = is_exact ? writer->left : min_u64(writer->left / GROUPS_PER_DEPTH, writer->left - EXACT_LINES);
        group = min_u64(group, count - done);
        take_oldest(writer, stack, indices + done, group);
        if (!is_exact)
            sort_indices(writer, indices + done, group);
        done += group;
    }
    store(stack, indices, count, content);
}

void line_list_writer_free(LineListWriter *writer) {
    free(writer->chosen.items);
    free(writer->chosen_words.items);
    free(writer->indices.items);
}

bool line_list_load(Cursor content, LineList *lines) {
    uint32_t count;
    const uint8_t *states = cursor_copy(&content, &count, sizeof count) ? cursor_take(&content, count) : NULL;
    if (!states)
        return false;
    uint64_t *items = ARRAY_RESERVE(lines->numbers, count);
    uint64_t line = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t change;
        if (!take_varint(&content, &change))
            return false;
        line += unzigzag(change);
        items[i] = line;
    }
    lines->numbers.count = count;
    lines->states = states;
    return !content.left;
}
