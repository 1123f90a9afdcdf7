/* Rebuilds caches from made-up lists of lines. */
#include "support.h"

#include "machine/history/warming/warm.h"

#include <string.h>

enum { PAGE_LINES = 64, FIRST_LINE = 1 << 20, RUN = 12, SCAN = 1536 };

/* The caller frees the pass. */
static AccessPass *warmed(const char *setting, const char *value, LineList *lines) {
    Config config;
    Error error;
    config_init(&config);
    assert_true(config_set(&config, "l2.size", "64KiB", &error));
    assert_true(config_set(&config, setting, value, &error) && config_resolve(&config, &error));
    AccessPass *pass = allocate(1, sizeof *pass);
    assert_true(access_pass_init(pass, &config, &error));
    Warmer warmer = {0};
    warmer_start(&warmer, pass);
    warmer_add(&warmer, lines);
    warmer_finish(&warmer);
    warmer_free(&warmer);
    free(lines->numbers.items);
    return pass;
}

/* Gives a bit for each line of a page that the second level holds, and frees the pass. */
static uint64_t held_of_page(AccessPass *pass, uint64_t first_line) {
    bool is_new;
    uint64_t frame = page_table_frame(&pass->mmu.pages, first_line / PAGE_LINES, false, &is_new);
    uint64_t held = 0;
    for (uint64_t line = 0; line < PAGE_LINES; line++) {
        int32_t slot = cache_find(&pass->caches.caches[LEVEL_L2], (frame * PAGE_LINES + line) << LINE_SHIFT);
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_prefetcher_has_run_ahead_of_a_run_of_lines_as_far_as_it_would),
        cmocka_unit_test(a_policy_that_resists_scans_keeps_reused_lines_that_lru_has_lost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
