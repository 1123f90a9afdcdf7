#include "support.h"

#include "base/memory.h"
#include "machine/history/prefetch/prefetcher.h"

#include <stdio.h>
#include <string.h>

enum { LINE = 64, PAGE = 4096, BASE = 16 * PAGE };

/* Each access is a line's number after a letter: m is a miss, h a hit and p the first hit on a prefetched line. They
 * are all by one instruction, and a capital is by another. `expected` has the lines that each asks for, then a "|". */
static void assert_asks(const char *name, uint32_t degree, const char *accesses, const char *expected) {
    Error error;
    const CorecastPrefetcher *prefetcher = prefetcher_find(name, &error);
    assert_non_null(prefetcher);
    void *state = prefetcher->create(&(CorecastCacheShape){64, 8, LINE, PAGE, degree});
    char asked[512] = "";
    for (char *rest = (char *)accesses; *rest; rest += *rest == ' ') {
        char letter = *rest;
        CorecastAccess access = {.address = BASE + (uint64_t)(LINE * strtod(rest + 1, &rest)),
                                 .pc = letter < 'a' ? 0x2000 : 0x1000,
                                 .kind = CORECAST_LOAD,
                                 .hit = (letter | ' ') != 'm',
                                 .hit_prefetched = (letter | ' ') == 'p'};
        uint64_t addresses[CORECAST_MAX_PREFETCHES];
        size_t count = prefetcher->observe(state, &access, addresses);
        for (size_t i = 0; i < count; i++)
            sprintf(strchr(asked, '\0'), i ? " %d" : "%d", (int)(addresses[i] / LINE) - BASE / LINE);
        sprintf(strchr(asked, '\0'), "|");
    }
    prefetcher->destroy(state);
    assert_string_equal(asked, expected);
}

TEST(next_line_follows_misses_and_its_own_successes) {
    assert_asks("next-line", 1, "m3.5 h3 p4 h4 h9", "4||5|||");
    assert_asks("next-line", 3, "m3", "4 5 6|");
}

TEST(stride_starts_once_it_has_seen_a_stride_twice) {
    assert_asks("stride", 2, "m0 m3 m6 h9", "||9 12|12 15|");
    assert_asks("stride", 1, "m50 m45 m40", "||35|");
    assert_asks("stride", 1, "m0 m3 m7 m12 m13 m40", "||||||");
}

TEST(stride_tells_instructions_apart) {
    assert_asks("stride", 1, "m0 M60 m2 M55 m4 M50", "||||6|45|");
}

TEST(a_stride_within_a_line_asks_once_for_each_next_line) {
    assert_asks("stride", 1, "m0 h0.5 m1 h1.5 m2 h2.5 p3", "||||3||4|");
}

TEST(a_stride_that_has_held_survives_one_jump) {
    assert_asks("stride", 1, "m0 m2 m4 m6 m31 m33", "||6|8|33|35|");
}

TEST(stream_follows_any_instructions_up_or_down) {
    assert_asks("stream", 2, "m0 M1 m2 P3 h3 p4", "||3 4|5 6||7 8|");
    assert_asks("stream", 1, "m30 m28 m27 p26", "||26|25|");
    assert_asks("stream", 2, "m0 m5 m2 m6 m1", "|||||");
}

TEST(streams_are_followed_side_by_side_and_stop_at_their_page) {
    assert_asks("stream", 2, "m10 m200 m11 m199 m12 m198", "||||13 14|197 196|");
    assert_asks("stream", 4, "m59 m60 m61 p62 p63 m64", "||62 63||||");
    assert_asks("stream", 4, "m3 m2 m1", "||0|");
}

/* With a degree of two it gains a line on each access, until it is 16 ahead. */
TEST(a_stream_keeps_its_distance) {
    assert_asks("stream", 2, "m0 m1 m2 p3 p4 p5 p6 p7 p8 p9 p10 p11 p12 p13 p14 p15 p16 p17 p18",
                "||3 4|5 6|7 8|9 10|11 12|13 14|15 16|17 18|19 20|21 22|23 24|25 26|27 28|29 30|31 32|33|34|");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(next_line_follows_misses_and_its_own_successes),
        cmocka_unit_test(stride_starts_once_it_has_seen_a_stride_twice),
        cmocka_unit_test(stride_tells_instructions_apart),
        cmocka_unit_test(a_stride_within_a_line_asks_once_for_each_next_line),
        cmocka_unit_test(a_stride_that_has_held_survives_one_jump),
        cmocka_unit_test(stream_follows_any_instructions_up_or_down),
        cmocka_unit_test(streams_are_followed_side_by_side_and_stop_at_their_page),
        cmocka_unit_test(a_stream_keeps_its_distance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
