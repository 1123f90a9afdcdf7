/* What each direction predictor must learn, and what it cannot. */
#include "support.h"

#include "base/math/random.h"
#include "branch_support.h"
#include "machine/history/branch/direction.h"

#include <string.h>

enum { A = 0x1000, B = 0x1010, C = 0x1424, TIMES = 1000 };

static const char *const GLOBAL_PREDICTORS[] = {
    "predictor=gshare", "predictor=tournament", "predictor=bi-mode",   "predictor=o-gehl",
    "predictor=tage",   "predictor=perceptron", "predictor=tage-sc-l",
};

/* A capital letter is a taken branch, and its small one the same branch not taken. Neighbours are four bytes apart. */
static uint64_t misses_of(const char *settings, const char *pattern, int times, int warming_runs) {
    Path path = {0};
    for (int i = 0; i < times; i++)
        for (const char *letter = pattern; *letter; letter++)
            add_conditional(&path, A + 4 * ((*letter | ' ') - 'a'), *letter < 'a');
    return score_of(settings, &path, warming_runs).counts.direction_misses;
}

/* In 100 runs of a loop, once it has had time to be learned. */
static uint64_t loop_misses(const char *settings, int trips) {
    Path path = {0};
    for (int i = 1; i <= 100 * trips; i++)
        add_conditional(&path, A, i % trips);
    return score_of(settings, &path, 3).counts.direction_misses;
}

/* A is random, and C repeats it after some branches that are always taken. */
static uint64_t echo_misses(const char *settings, int between) {
    BranchUnit *unit = branch_unit_of(settings);
    Random random = {1};
    Path path = {0};
    for (int i = 0; i < 4 * TIMES; i++) {
        bool taken = random_below(&random, 2);
        add_conditional(&path, A, taken);
        for (int j = 0; j < between; j++)
            add_branch(&path, BRANCH_JUMP, B, B + 64);
        add_conditional(&path, C, taken);
    }
    uint8_t *redirects = allocate(path.count, 1);
    run_path(unit, &path, BATCH_UOPS, redirects);
    uint64_t misses = 0;
    for (size_t i = path.count / 4 * 3; i < path.count; i++)
        misses += path.items[i].pc == C && redirects[i];
    free(redirects);
    free(path.items);
    branch_unit_free(unit);
    return misses;
}

TEST(perfect_is_never_wrong_about_anything) {
    Path path = random_path(1, 5000, 300);
    uint64_t conditional = 0;
    for (size_t i = 0; i < path.count; i++)
        conditional += is_conditional(&path.items[i]);
    BranchCounts counts = score_of("predictor=perfect", &path, 0).counts;
    assert_int_equal(counts.mispredicts, 0);
    assert_int_equal(counts.conditional, conditional);
}

TEST(counters_start_at_zero_and_say_taken_from_half_way) {
    assert_int_equal(misses_of("predictor=bimodal", "A", 100, 0), 2);
    assert_int_equal(misses_of("predictor=bimodal counter_bits=5", "A", 100, 0), 16);
    assert_int_equal(misses_of("predictor=bimodal taken_from=1", "A", 100, 0), 1);
    assert_int_equal(misses_of("predictor=bimodal", "a", 100, 0), 0);
}

TEST(a_loop_costs_one_miss_with_two_bits_and_two_with_one) {
    assert_int_equal(loop_misses("predictor=bimodal", 5), 100);
    assert_int_equal(loop_misses("predictor=bimodal counter_bits=1", 5), 200);
}

TEST(branches_collide_exactly_a_table_apart) {
    assert_int_equal(misses_of("predictor=bimodal entries=7", "Ah", 100, 1), 100);
    assert_int_equal(misses_of("predictor=bimodal entries=8", "Ah", 100, 1), 0);
    assert_int_equal(misses_of("predictor=bimodal entries=8 pc_shift=0", "Ac", 100, 1), 100);
}

TEST(upper_address_bits_part_branches_a_table_apart) {
    const char *const settings[] = {"predictor=perceptron tables=1 entries=16 hash_upper_pc=false",
                                    "predictor=perceptron tables=1 entries=16"};
    assert_in_range(misses_of(settings[0], "Aq", 100, 1), 100, 200);
    assert_int_equal(misses_of(settings[1], "Aq", 100, 1), 0);
}

TEST(a_delay_in_training_costs_that_many_more_misses) {
    assert_int_equal(misses_of("predictor=bimodal update_delay=7", "A", 1000, 0), 2 + 7);
    assert_int_equal(misses_of("predictor=bimodal update_delay=255", "A", 1000, 0), 2 + 255);
}

TEST(a_history_of_n_learns_a_loop_of_n_plus_one_and_no_longer) {
    const char *const settings[] = {"predictor=gshare history=9", "predictor=local local_history=9",
                                    "predictor=tournament history=9 local_history=4", "predictor=bi-mode history=9",
                                    "predictor=tournament history=4 local_history=9"};
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        assert_int_equal(loop_misses(settings[i], 10), 0);
        assert_int_equal(loop_misses(settings[i], 11), 100);
    }
    assert_int_equal(loop_misses("predictor=tage", 100), 0);
    assert_in_range(loop_misses("predictor=tage history=60", 100), 100, 110);
}

TEST(only_the_loop_predictor_counts_past_the_history) {
    assert_in_range(loop_misses("predictor=tage history=100", 500), 100, 110);
    assert_int_equal(loop_misses("predictor=tage-sc-l history=100", 500), 0);
}

TEST(global_history_finds_correlation_and_local_does_not) {
    for (size_t i = 0; i < COUNT_OF(GLOBAL_PREDICTORS); i++)
        assert_in_range(echo_misses(GLOBAL_PREDICTORS[i], 4), 0, TIMES / 20);
    assert_in_range(echo_misses("predictor=local entries=1M", 4), TIMES * 0.4, TIMES * 0.6);
    assert_in_range(echo_misses("predictor=bimodal", 4), TIMES * 0.4, TIMES * 0.6);
}

TEST(geometric_histories_reach_far_back) {
    const char *const names[] = {"o-gehl", "perceptron", "tage", "tage-sc-l"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char *reaching = format_text("predictor=%s", names[i]);
        char *too_short = format_text("predictor=%s history=45", names[i]);
        assert_in_range(echo_misses(reaching, 45), 0, TIMES / 20);
        assert_in_range(echo_misses(too_short, 45), TIMES * 0.4, TIMES * 0.6);
        free(reaching);
        free(too_short);
    }
}

/* Its last fixed length is 49, and the others go up to 200. */
TEST(o_gehl_takes_up_its_long_histories_when_tables_are_not_crowded) {
    assert_in_range(echo_misses("predictor=o-gehl", 100), 0, TIMES / 20);
}

TEST(unconditional_branches_push_history_out_unless_ignored) {
    assert_in_range(echo_misses("predictor=gshare", 20), TIMES * 0.4, TIMES * 0.6);
    assert_int_equal(echo_misses("predictor=gshare history=4 unconditional=ignored", 20), 0);
}

TEST(unconditional_branches_train_counters_only_if_asked) {
    const char *const settings[] = {"predictor=bimodal entries=1 decode_predicts=true",
                                    "predictor=bimodal entries=1 decode_predicts=true unconditional=trained"};
    for (int trained = 0; trained < 2; trained++) {
        Path path = {0};
        add_branch(&path, BRANCH_JUMP, B, B + 64);
        add_branch(&path, BRANCH_JUMP, B, B + 64);
        add_conditional(&path, A, false);
        assert_int_equal(score_of(settings[trained], &path, 1).counts.direction_misses, trained);
    }
}

TEST(bi_mode_keeps_apart_opposite_branches_that_gshare_mixes) {
    assert_int_equal(misses_of("predictor=gshare entries=1", "Ab", 100, 1), 100);
    assert_int_equal(misses_of("predictor=bi-mode entries=1 choice_entries=2", "Ab", 100, 1), 0);
}

/* No predictor can miss less than the one in five that go the other way. */
TEST(the_corrector_helps_with_a_branch_that_is_only_biased) {
    uint64_t misses[2];
    for (int corrected = 0; corrected < 2; corrected++) {
        Random random = {2};
        Path path = {0};
        for (int i = 0; i < 100000; i++)
            add_conditional(&path, A, random_below(&random, 5));
        misses[corrected] =
            score_of(corrected ? "predictor=tage-sc-l" : "predictor=tage", &path, 0).counts.direction_misses;
    }
    assert_in_range(misses[true], 19500, 21000);
    assert_in_range(misses[false], misses[true] + 500, 40000);
}

static void assert_same_however_run(const char *settings, const Path *path) {
    const struct {
        size_t batch;
        const char *vectors;
    } runs[] = {{BATCH_UOPS, ""}, {1, ""}, {37, "portable"}, {257, ""}};
    uint8_t *redirects = allocate(COUNT_OF(runs), path->count);
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        setenv("CORECAST_VECTORS", runs[i].vectors, true);
        BranchUnit *unit = branch_unit_of(settings);
        run_path(unit, path, runs[i].batch, &redirects[i * path->count]);
        branch_unit_free(unit);
        if (memcmp(redirects, &redirects[i * path->count], path->count) != 0)
            fail_msg("%s differs in batches of %zu", settings, runs[i].batch);
    }
    free(redirects);
}

TEST(any_size_gives_the_same_in_any_batches_on_any_host) {
    const char *const sizes[] = {
        "",
        "entries=1 tables=1 history=0 base_entries=1 choice_entries=1 local_entries=1 local_history=1 btb_entries=1",
        "entries=97 tables=2 history=3 base_entries=13 choice_entries=5 local_entries=3 counter_bits=2 tag_bits=2",
        "entries=32768 tables=30 history=64 counter_bits=8 tag_bits=15 local_history=20 update_delay=255",
        "unconditional=ignored update_delay=3 indirect_conditional=true btb_identifies=true btb_ways=3",
    };
    Path path = random_path(3, 3000, 100);
    const DirectionPredictor *predictor;
    for (size_t i = 0; (predictor = direction_predictor_at(i)); i++) {
        for (size_t j = 0; j < COUNT_OF(sizes); j++) {
            char *settings = format_text("predictor=%s %s", predictor->name, sizes[j]);
            assert_same_however_run(settings, &path);
            free(settings);
        }
    }
    free(path.items);
}

TEST(sizes_that_a_predictor_cannot_have_are_refused) {
    const char *const cases[][2] = {
        {"predictor=gshare history=65", "branch.history is 65; gshare takes at most 64"},
        {"predictor=tage entries=32769", "branch.entries is 32769; each table of tage has at most 32768"},
        {"predictor=perceptron counter_bits=1", "branch.counter_bits is 1"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        BranchConfig config = branch_config_of(cases[i][0]);
        Error error;
        assert_null(branch_unit_new(&config, ISA_X86_64, &error));
        assert_contains(error.message, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(perfect_is_never_wrong_about_anything),
        cmocka_unit_test(counters_start_at_zero_and_say_taken_from_half_way),
        cmocka_unit_test(a_loop_costs_one_miss_with_two_bits_and_two_with_one),
        cmocka_unit_test(branches_collide_exactly_a_table_apart),
        cmocka_unit_test(upper_address_bits_part_branches_a_table_apart),
        cmocka_unit_test(a_delay_in_training_costs_that_many_more_misses),
        cmocka_unit_test(a_history_of_n_learns_a_loop_of_n_plus_one_and_no_longer),
        cmocka_unit_test(only_the_loop_predictor_counts_past_the_history),
        cmocka_unit_test(global_history_finds_correlation_and_local_does_not),
        cmocka_unit_test(geometric_histories_reach_far_back),
        cmocka_unit_test(o_gehl_takes_up_its_long_histories_when_tables_are_not_crowded),
        cmocka_unit_test(unconditional_branches_push_history_out_unless_ignored),
        cmocka_unit_test(unconditional_branches_train_counters_only_if_asked),
        cmocka_unit_test(bi_mode_keeps_apart_opposite_branches_that_gshare_mixes),
        cmocka_unit_test(the_corrector_helps_with_a_branch_that_is_only_biased),
        cmocka_unit_test(any_size_gives_the_same_in_any_batches_on_any_host),
        cmocka_unit_test(sizes_that_a_predictor_cannot_have_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
