/* Rebuilds caches from made-up lists of lines. */
#include "support.h"

#include "base/hash.h"
#include "machine/history/warming/warm.h"

#include <string.h>

enum { PAGE_LINES = 64, FIRST_LINE = 1 << 20, RUN = 12, SCAN = 1536 };

/* The caller frees the pass. */
static AccessPass *warmed_after(const char *setting, const char *value, LineList *lines, LineMisses misses) {
    Config config;
    Error error;
    config_init(&config);
    assert_true(config_set(&config, "l2.size", "64KiB", &error) && config_set(&config, "l1d.size", "16KiB", &error));
    assert_true(config_set(&config, setting, value, &error) && config_resolve(&config, &error));
    AccessPass *pass = allocate(1, sizeof *pass);
    assert_true(access_pass_init(pass, &config, &error));
    Warmer warmer = {0};
    warmer_start(&warmer, pass, warming_depth(&config, &(Features){0}, UINT64_MAX), misses.items, misses.count);
    warmer_add(&warmer, lines);
    warmer_finish(&warmer);
    warmer_free(&warmer);
    free(lines->numbers.items);
    free(misses.items);
    return pass;
}

static AccessPass *warmed(const char *setting, const char *value, LineList *lines) {
    return warmed_after(setting, value, lines, (LineMisses){0});
}

/* Gives a bit for each line of a page that the last level holds, and frees the pass. */
static uint64_t held_of_page(AccessPass *pass, uint64_t first_line) {
    bool is_new;
    uint64_t frame = page_table_frame(&pass->mmu.pages, first_line / PAGE_LINES, false, &is_new);
    const Cache *last = &pass->caches.caches[pass->caches.caches[LEVEL_L3].lines ? LEVEL_L3 : LEVEL_L2];
    uint64_t held = 0;
    for (uint64_t line = 0; line < PAGE_LINES; line++) {
        int32_t slot = cache_find(last, (frame * PAGE_LINES + line) << LINE_SHIFT);
        held |= (uint64_t)(slot != NO_SLOT) << line;
    }
    access_pass_free(pass);
    free(pass);
    return held;
}

/* After a run of the page's lines and a lone one. */
static uint64_t lines_held(const char *prefetcher) {
    uint8_t states[RUN + 1];
    LineList lines = {.states = memset(states, LINE_NEW, sizeof states)};
    for (size_t i = 0; i <= RUN; i++)
        *ARRAY_ADD(lines.numbers) = FIRST_LINE + (i < RUN ? i : 50);
    return held_of_page(warmed("l2.prefetcher", prefetcher, &lines), FIRST_LINE);
}

/* Of a page that was reused at a short distance, after a scan of half as much again as the cache holds. */
static uint64_t reused_lines_held(const char *policy) {
    uint8_t states[PAGE_LINES + SCAN];
    LineList lines = {.states = memset(states, LINE_NEW, sizeof states)};
    memset(states, LINE_NEW & ~(LINE_HALF_MASK << LINE_REUSE_SHIFT), PAGE_LINES);
    for (size_t i = 0; i < sizeof states; i++)
        *ARRAY_ADD(lines.numbers) = FIRST_LINE + i;
    return held_of_page(warmed("l2.replacement", policy, &lines), FIRST_LINE);
}

static uint64_t run_and_lone_line(unsigned run) {
    return ((UINT64_C(1) << run) - 1) | UINT64_C(1) << 50;
}

TEST(each_prefetcher_has_run_ahead_of_a_run_of_lines_as_far_as_it_would) {
    assert_int_equal(lines_held("none"), run_and_lone_line(RUN));
    assert_int_equal(lines_held("next-line"), run_and_lone_line(RUN + 2));
    /* It starts at the third line, and gains one on each from there. */
    assert_int_equal(lines_held("stream"), run_and_lone_line(RUN + RUN - 1));
}

TEST(a_policy_that_resists_scans_keeps_reused_lines_that_lru_has_lost) {
    assert_int_equal(reused_lines_held("lru"), 0);
    assert_int_equal(reused_lines_held("srrip"), UINT64_MAX);
}

/* No run of neighbours shows a stride of three lines: only the order and the instruction of the misses do. */
TEST(logged_misses_leave_the_lines_that_a_prefetcher_really_fetched) {
    enum { STRIDE = 3, MISSES = 8, DEGREE = 2 };
    uint8_t states[MISSES];
    LineList lines = {.states = memset(states, LINE_NEW, sizeof states)};
    LineMisses misses = {0};
    uint64_t expected = 0;
    for (uint64_t i = 0; i < MISSES + DEGREE; i++)
        expected |= UINT64_C(1) << STRIDE * i;
    for (uint64_t i = 0; i < MISSES; i++) {
        *ARRAY_ADD(lines.numbers) = FIRST_LINE + STRIDE * i;
        *ARRAY_ADD(misses) = (LineMiss){(FIRST_LINE + STRIDE * i) << USE_BITS | USE_LOAD, LINE_FAR, 0x401000};
    }
    assert_int_equal(held_of_page(warmed_after("l2.prefetcher", "stride", &lines, misses), FIRST_LINE), expected);
}

/* Of a page that was used before a scan of half as much again as either cache holds. */
static uint64_t lines_held_below(uint8_t state) {
    uint8_t states[PAGE_LINES + SCAN];
    LineList lines = {.states = memset(states, LINE_NEW, sizeof states)};
    memset(states, state, PAGE_LINES);
    for (size_t i = 0; i < sizeof states; i++)
        *ARRAY_ADD(lines.numbers) = FIRST_LINE + i;
    return held_of_page(warmed("l3.size", "64KiB", &lines), FIRST_LINE);
}

TEST(a_small_third_level_holds_what_the_second_wrote_back) {
    assert_int_equal(lines_held_below(LINE_NEW), 0);
    assert_int_equal(lines_held_below(LINE_NEW & ~LINE_HALF_MASK), UINT64_MAX);
}

TEST(the_log_of_misses_gives_back_what_was_stored_and_refuses_less) {
    LineMisses misses = {0};
    for (uint64_t i = 0; i < 3000; i++) {
        uint64_t line = i % 5 ? FIRST_LINE + i : hash_mix(i) >> LINE_SHIFT;
        *ARRAY_ADD(misses) = (LineMiss){line << USE_BITS | i % 3, i % 15, i % 2 ? hash_mix(i % 1500) : 0};
    }
    Bytes content = {0};
    LineMisses loaded = {0};
    miss_log_store(&misses, &content);
    assert_true(miss_log_load((Cursor){content.items, content.count}, &loaded));
    assert_int_equal(loaded.count, misses.count);
    assert_memory_equal(loaded.items, misses.items, misses.count * sizeof *misses.items);
    for (size_t size = 0; size < content.count; size += 997)
        assert_false(miss_log_load((Cursor){content.items, size}, &loaded));
    free(misses.items);
    free(loaded.items);
    free(content.items);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_prefetcher_has_run_ahead_of_a_run_of_lines_as_far_as_it_would),
        cmocka_unit_test(a_policy_that_resists_scans_keeps_reused_lines_that_lru_has_lost),
        cmocka_unit_test(logged_misses_leave_the_lines_that_a_prefetcher_really_fetched),
        cmocka_unit_test(a_small_third_level_holds_what_the_second_wrote_back),
        cmocka_unit_test(the_log_of_misses_gives_back_what_was_stored_and_refuses_less),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
