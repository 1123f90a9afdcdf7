#include "support.h"

#include "base/math/random.h"
#include "base/memory.h"

#include <stdbool.h>

TEST(every_number_comes_once) {
    for (uint64_t count = 1; count < 70000; count += 1 + count / 3) {
        bool *is_seen = allocate(count, sizeof *is_seen);
        for (uint64_t i = 0; i < count; i++) {
            uint64_t number = shuffled(i, count, count);
            assert_true(number < count && !is_seen[number]);
            is_seen[number] = true;
        }
        free(is_seen);
    }
}

/* Each count is 1,000 on average, with a standard deviation of 31. */
TEST(every_opening_pair_is_as_likely) {
    enum { COUNT = 5, SEEDS = 1000 * COUNT * (COUNT - 1) };
    unsigned pairs[COUNT][COUNT] = {{0}};
    for (uint64_t seed = 0; seed < SEEDS; seed++)
        pairs[shuffled(0, COUNT, seed)][shuffled(1, COUNT, seed)]++;
    for (int first = 0; first < COUNT; first++)
        for (int second = 0; second < COUNT; second++)
            if (first != second)
                assert_in_range(pairs[first][second], 870, 1130);
}

TEST(the_first_draws_spread_over_the_longest_shuffle) {
    unsigned quarters[4] = {0};
    for (uint64_t i = 0; i < 4000; i++)
        quarters[shuffled(i, MOST_SHUFFLED, 1) / (MOST_SHUFFLED / 4)]++;
    for (int i = 0; i < 4; i++)
        assert_in_range(quarters[i], 870, 1130);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_number_comes_once),
        cmocka_unit_test(every_opening_pair_is_as_likely),
        cmocka_unit_test(the_first_draws_spread_over_the_longest_shuffle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
