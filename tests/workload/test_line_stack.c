/* Holds the stack of lines, and the lists stored from it, to twins that keep a plain array or a time for each line. */
#include "support.h"

#include "base/math/random.h"
#include "base/numbers.h"
#include "workload/checkpoints/line_list.h"

enum { FIRST_LINE = 1 << 20 };

static uint64_t use_of(uint64_t line, unsigned kind) {
    return (FIRST_LINE + line) << USE_BITS | kind;
}

TEST(misses_are_those_of_a_fully_associative_lru_cache) {
    enum { LINES = 10000, USES = 40000 };
    static uint32_t order[LINES + 1];
    size_t known = 0;
    uint64_t misses[REUSE_SIZES] = {0};
    LineStack *stack = line_stack_new();
    Random random = {1};
    for (size_t i = 0; i < USES; i++) {
        uint32_t line = random_below(&random, LINES >> random_below(&random, 6));
        size_t depth = 0;
        while (depth < known && order[depth] != line)
            depth++;
        for (size_t size = 0; size < REUSE_SIZES; size++)
            misses[size] += depth == known || depth >= (size_t)512 << size;
        known += depth == known;
        memmove(order + 1, order, depth * sizeof *order);
        order[0] = line;
        line_stack_use(stack, (uint64_t[]){use_of(line, USE_LOAD)}, 1);
    }
    assert_true(misses[0] > misses[1] && misses[1] > misses[2]);
    assert_memory_equal(stack->counts.misses, misses, sizeof misses);
    line_stack_free(stack);
}

/* Gives the lines, oldest first, and their states in the low byte. */
static uint64_t *store_and_load(const LineStack *stack, uint32_t place, size_t *count) {
    LineListWriter writer = {0};
    Bytes content = {0};
    LineList piece = {0};
    line_list_start(&writer, stack, place);
    uint64_t *lines = allocate(writer.left, sizeof *lines);
    for (*count = 0; writer.left;) {
        line_list_store_piece(&writer, stack, &content);
        assert_false(line_list_load((Cursor){content.items, content.count - 1}, &piece));
        assert_true(line_list_load((Cursor){content.items, content.count}, &piece));
        for (size_t i = 0; i < piece.numbers.count; i++)
            lines[(*count)++] = (piece.numbers.items[i] - FIRST_LINE) << 8 | piece.states[i];
    }
    line_list_writer_free(&writer);
    free(content.items);
    free(piece.numbers.items);
    return lines;
}

/* The log fills, and is compacted, after the mark is set. */
TEST(lists_hold_the_latest_lines_in_nearly_their_order) {
    enum { LINES = 1 << 20, USES = 2400000, SAVED_AT = 2000000, AT_ONCE = 1000 };
    uint32_t *depths = allocate(LINES, sizeof *depths);
    uint32_t *history = allocate(USES, sizeof *history);
    LineStack *stack = line_stack_new();
    Random random = {2};
    for (size_t done = 0; done < USES; done += AT_ONCE) {
        uint64_t uses[AT_ONCE];
        for (size_t i = 0; i < AT_ONCE; i++) {
            history[done + i] = random_below(&random, LINES);
            uses[i] = use_of(history[done + i], USE_LOAD);
        }
        if (done == SAVED_AT)
            stack->saved_end = stack->end;
        line_stack_use(stack, uses, AT_ONCE);
    }
    uint32_t depth = 0;
    size_t since_saved = 0;
    for (size_t i = USES; i-- > 0;) {
        depths[history[i]] = depths[history[i]] ?: ++depth;
        since_saved = i == SAVED_AT ? depth : since_saved;
    }
    assert_int_equal(line_stack_count_from(stack, stack->saved_end), since_saved);
    size_t count;
    uint64_t *lines = store_and_load(stack, 0, &count);
    assert_int_equal(count, STACK_LINES);
    for (size_t i = 0; i < count; i++) {
        size_t listed = count - i;
        size_t slack = listed <= 4096 ? 0 : listed / 14;
        assert_in_range(depths[lines[i] >> 8], listed - slack, min_u64(listed + slack, count));
        depths[lines[i] >> 8] = 0;
    }
    free(lines);
    free(history);
    free(depths);
    line_stack_free(stack);
}

TEST(a_line_is_dirty_only_in_caches_that_kept_it_since_it_was_written) {
    LineStack *stack = line_stack_new();
    line_stack_use(stack, (uint64_t[]){use_of(0, USE_STORE), use_of(1, USE_LOAD)}, 2);
    for (uint64_t line = 2; line < 4096; line++)
        line_stack_use(stack, (uint64_t[]){use_of(line, USE_LOAD)}, 1);
    line_stack_use(stack, (uint64_t[]){use_of(0, USE_LOAD), use_of(1, USE_FETCH), use_of(2, USE_STORE)}, 3);
    size_t count;
    uint64_t *lines = store_and_load(stack, stack->end - 3, &count);
    assert_int_equal(count, 3);
    assert_in_range(line_written_distance((uint8_t)lines[0]), line_reach(128 << 10) + 1, line_reach(256 << 10));
    assert_int_equal(line_written_distance((uint8_t)lines[1]), LINE_FAR);
    assert_int_equal(line_written_distance((uint8_t)lines[2]), 0);
    assert_true((lines[1] & LINE_IS_CODE) && !(lines[2] & LINE_IS_CODE));
    free(lines);
    line_stack_free(stack);
}

TEST(regions_that_left_the_stack_are_used_again) {
    enum { AT_ONCE = 128, REGIONS = 50000 };
    LineStack *stack = line_stack_new();
    for (uint64_t region = 0; region < REGIONS; region++) {
        uint64_t uses[AT_ONCE];
        for (size_t i = 0; i < AT_ONCE; i++)
            uses[i] = use_of(region << REGION_LINE_BITS | i, USE_LOAD);
        line_stack_use(stack, uses, AT_ONCE);
    }
    assert_in_range(stack->regions.count, 1, REGIONS * 3 / 5);
    assert_int_equal(stack->counts.misses[REUSE_SIZES - 1], REGIONS * AT_ONCE);
    line_stack_use(stack, (uint64_t[]){use_of(0, USE_LOAD)}, 1);
    assert_int_equal(stack->counts.new_pages, 2 * REGIONS);
    line_stack_free(stack);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(misses_are_those_of_a_fully_associative_lru_cache),
        cmocka_unit_test(lists_hold_the_latest_lines_in_nearly_their_order),
        cmocka_unit_test(a_line_is_dirty_only_in_caches_that_kept_it_since_it_was_written),
        cmocka_unit_test(regions_that_left_the_stack_are_used_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
