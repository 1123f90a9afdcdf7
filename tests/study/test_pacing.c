/* What goes by the clock, on a clock of the test's own: the sizes of groups, and the estimate of a run's time. */
#include "study/evaluators/group_queue.h"
#include "study/time_estimate.h"
#include "support.h"

#include <math.h>

/* Runs three planned groups of 32 on one thread, and gives the longest wait for results and the largest group. */
static double longest_wait(double shared_seconds, double seconds_each, size_t workloads, size_t *largest) {
    size_t ends[] = {32, 64, 96};
    GroupPace pace = {.first_designs = 1};
    GroupQueue queue = {{ends, COUNT_OF(ends), COUNT_OF(ends)}, workloads, .pace = &pace};
    double now = 1;
    double last_results = now;
    double longest = 0;
    size_t next = 0;
    *largest = 0;
    for (GroupTask task; group_queue_next(&queue, now, &task);) {
        assert_int_equal(task.first, next);
        assert_int_equal(task.first / 32, (task.first + task.count - 1) / 32);
        double seconds = shared_seconds + seconds_each * (double)task.count;
        now += seconds;
        group_queue_note_time(&queue, &task, seconds);
        if (task.workload + 1 < workloads)
            continue;
        next += task.count;
        *largest = task.count > *largest ? task.count : *largest;
        longest = fmax(longest, now - last_results);
        last_results = now;
    }
    assert_int_equal(next, 96);
    return longest;
}

TEST(groups_end_every_few_seconds_and_are_whole_where_that_allows) {
    size_t largest;
    assert_true(longest_wait(0.5, 0.5, 1, &largest) <= 4 && largest > 4);
    assert_true(longest_wait(0.2, 0.1, 3, &largest) <= 4 && largest == 8);
    assert_true(longest_wait(0.1, 0.01, 1, &largest) <= 4 && largest == 32);
}

TEST(groups_of_slow_designs_grow_with_the_length_of_the_run) {
    size_t largest;
    double longest = longest_wait(30, 30, 1, &largest);
    assert_true(largest > 1 && longest <= 0.05 * 96 * 60);
}

/* Reports every tenth of a second, and gives the end that the last estimate foretold. */
static double foretold_end(double (*done_at)(double seconds), bool is_gradual, double *first_given, int *count) {
    TimeEstimate estimate = {0};
    double end = 0;
    *count = 0;
    for (int tenth = 0; done_at(tenth / 10.0) < 1000; tenth++) {
        double left = time_estimate_update(&estimate, 1 + tenth / 10.0, done_at(tenth / 10.0), 1000, is_gradual);
        if (left > 0) {
            end = tenth / 10.0 + left;
            *first_given = (*count)++ ? *first_given : tenth / 10.0;
        }
    }
    return end;
}

static double after_a_pilot_and_a_slow_first_design(double seconds) {
    return seconds < 7 ? fmax(seconds - 5, 0) / 2 : 1 + 10 * (seconds - 7);
}

static double after_a_slow_first_sample(double seconds) {
    return seconds < 4 ? 0 : 0.1 + 10 * (seconds - 4);
}

static double eight_commands_at_a_time(double seconds) {
    return 8 * floor(seconds / 20) - (seconds >= 20 && fmod(seconds, 20) < 2 ? 7 : 0);
}

static double slowing_down(double seconds) {
    return seconds < 2 ? 50 * seconds : 100 + 5 * (seconds - 2);
}

TEST(the_estimate_comes_early_and_leaves_out_what_is_paid_once) {
    double given = NAN;
    int count;
    assert_true(fabs(foretold_end(after_a_pilot_and_a_slow_first_design, true, &given, &count) - 107) < 1);
    assert_true(given < 9 && count == 1);
    assert_true(fabs(foretold_end(after_a_slow_first_sample, true, &given, &count) - 104) < 1);
    assert_int_equal(count, 1);
}

TEST(the_estimate_counts_commands_that_run_at_once) {
    double given = NAN;
    int count;
    assert_true(fabs(foretold_end(eight_commands_at_a_time, false, &given, &count) / 2500 - 1) < 0.3);
    assert_true(given < 30 && count == 1);
}

TEST(an_estimate_that_proves_far_out_is_corrected) {
    double given = NAN;
    int count;
    assert_true(fabs(foretold_end(slowing_down, true, &given, &count) / 182 - 1) < 0.5);
    assert_true(count == 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(groups_end_every_few_seconds_and_are_whole_where_that_allows),
        cmocka_unit_test(groups_of_slow_designs_grow_with_the_length_of_the_run),
        cmocka_unit_test(the_estimate_comes_early_and_leaves_out_what_is_paid_once),
        cmocka_unit_test(the_estimate_counts_commands_that_run_at_once),
        cmocka_unit_test(an_estimate_that_proves_far_out_is_corrected),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
