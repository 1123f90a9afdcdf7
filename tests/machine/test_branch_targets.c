/* The BTB, the return stack and the indirect predictor. */
#include "support.h"

#include "base/math/random.h"
#include "branch_support.h"

enum { A = 0x1000, B = 0x2010, FAR = 0x8000 };

static Score one_branch(const char *settings, BranchKind kind) {
    Path path = {0};
    add_branch(&path, kind, A, FAR);
    return score_of(settings, &path, 0);
}

TEST(decode_finds_a_new_direct_branch_and_execute_an_indirect_one) {
    for (BranchKind kind = BRANCH_CONDITIONAL; kind <= BRANCH_RETURN; kind++) {
        Score score = one_branch("predictor=bimodal", kind);
        bool is_direct = kind == BRANCH_JUMP || kind == BRANCH_CALL;
        assert_int_equal(score.counts.mispredicts, 1);
        assert_int_equal(score.counts.btb_misses, is_direct);
        assert_int_equal(score.counts.return_misses, kind == BRANCH_RETURN);
        assert_int_equal(score.last.redirect, is_direct ? REDIRECT_DECODE : REDIRECT_EXECUTE);
        assert_int_equal(score.last.predicted_pc, A + 4);
    }
}

TEST(a_jump_to_the_next_instruction_needs_no_btb) {
    Path path = {0};
    add_branch(&path, BRANCH_JUMP, A, A + 4);
    assert_int_equal(score_of("", &path, 0).counts.mispredicts, 0);
}

/* The one counter says taken by the time that B is first seen. */
static Score after_a_taken_branch(const char *settings, uint64_t pc, bool taken) {
    Path path = {0};
    for (int i = 0; i < 3; i++)
        add_conditional(&path, A, true);
    add_conditional(&path, pc, taken);
    char *all = format_text("predictor=bimodal entries=1 %s", settings);
    Score score = score_of(all, &path, 0);
    free(all);
    return score;
}

TEST(a_conditional_branch_that_the_btb_lacks_falls_through) {
    Score score = after_a_taken_branch("", B, true);
    assert_int_equal(score.counts.btb_misses, 1);
    assert_int_equal(score.last.redirect, REDIRECT_EXECUTE);
    assert_int_equal(after_a_taken_branch("", B, false).counts.mispredicts, 2);
    assert_int_equal(after_a_taken_branch("", A, false).last.predicted_pc, A + 64);
}

TEST(or_else_decode_follows_its_predicted_direction) {
    assert_int_equal(after_a_taken_branch("decode_predicts=true", B, true).last.redirect, REDIRECT_DECODE);
    Score score = after_a_taken_branch("decode_predicts=true", B, false);
    assert_int_equal(score.counts.direction_misses, 3);
    assert_int_equal(score.last.redirect, REDIRECT_EXECUTE);
}

static uint64_t round_of_jumps(const char *settings, int jumps, int spacing) {
    Path path = {0};
    for (int i = 0; i < jumps; i++)
        add_branch(&path, BRANCH_JUMP, A + spacing * i, FAR + 64 * i);
    return score_of(settings, &path, 1).counts.btb_misses;
}

TEST(a_btb_holds_its_entries_and_one_more_spoils_a_set) {
    assert_int_equal(round_of_jumps("btb_entries=15 btb_ways=3", 15, 4), 0);
    assert_int_equal(round_of_jumps("btb_entries=15 btb_ways=3", 16, 4), 4);
    assert_int_equal(round_of_jumps("btb_entries=16 btb_ways=1", 2, 64), 2);
    assert_int_equal(round_of_jumps("btb_entries=16 btb_ways=1 target_shift=3", 2, 64), 0);
    assert_int_equal(round_of_jumps("btb_entries=3 btb_ways=8", 3, 64), 0);
}

TEST(branches_with_one_short_tag_share_an_entry) {
    assert_int_equal(round_of_jumps("btb_entries=8 btb_ways=2 btb_tag_bits=3", 2, 128), 2);
    assert_int_equal(round_of_jumps("btb_entries=8 btb_ways=2 btb_tag_bits=4", 2, 128), 0);
}

/* A branch hits if fewer than `ways` others of its set have been used since it last was. */
static bool hits_naively(const Path *path, size_t now, uint64_t sets, uint64_t ways) {
    uint64_t pc = path->items[now].pc;
    bool is_seen[256] = {0};
    uint64_t others = 0;
    for (size_t i = now; i-- > 0 && others < ways;) {
        uint64_t other = path->items[i].pc;
        if (other == pc)
            return true;
        others += other / 4 % sets == pc / 4 % sets && !is_seen[(other - A) / 4];
        is_seen[(other - A) / 4] = true;
    }
    return false;
}

TEST(the_btb_matches_a_naive_twin) {
    Random random = {5};
    uint8_t redirects[2000];
    for (int trial = 0; trial < 30; trial++) {
        int sets = 1 + (int)random_below(&random, 16);
        int ways = 1 + (int)random_below(&random, 8);
        Path path = {0};
        while (path.count < COUNT_OF(redirects)) {
            uint64_t site = random_below(&random, 2ULL * sets * ways);
            add_branch(&path, site % 2 ? BRANCH_JUMP : BRANCH_CALL, A + 4 * site, FAR + site);
        }
        char *settings = format_text("btb_entries=%d btb_ways=%d", sets * ways, ways);
        BranchUnit *unit = branch_unit_of(settings);
        run_path(unit, &path, BATCH_UOPS, redirects);
        for (size_t i = 0; i < path.count; i++)
            assert_int_equal(redirects[i] == REDIRECT_NONE, hits_naively(&path, i, sets, ways));
        branch_unit_free(unit);
        free(settings);
        free(path.items);
    }
}

/* With a spacing of zero, it is one function calling itself. */
static Path nested_calls(int depth, int spacing) {
    Path path = {0};
    for (int i = 0; i < depth; i++)
        add_branch(&path, BRANCH_CALL, A + spacing * i, FAR);
    for (int i = depth; i-- > 0;)
        add_branch(&path, BRANCH_RETURN, B, A + spacing * i + 4);
    return path;
}

static uint64_t return_misses(const char *settings, int depth, int spacing, int warming_runs) {
    Path path = nested_calls(depth, spacing);
    return score_of(settings, &path, warming_runs).counts.return_misses;
}

TEST(calls_deeper_than_the_stack_lose_their_returns) {
    assert_int_equal(return_misses("ras_entries=11", 11, 8, 0), 0);
    assert_int_equal(return_misses("ras_entries=11", 14, 8, 0), 3);
    assert_int_equal(return_misses("ras_entries=11", 14, 0, 0), 0);
    assert_int_equal(return_misses("ras_entries=11 ras_wraps=false", 14, 0, 0), 3);
}

TEST(without_a_stack_a_return_goes_where_it_last_went) {
    assert_int_equal(return_misses("ras_entries=0", 5, 0, 1), 0);
    assert_int_equal(return_misses("ras_entries=0", 5, 8, 1), 5);
}

TEST(a_return_that_the_btb_must_identify_is_missed_the_first_time) {
    assert_int_equal(return_misses("btb_identifies=true", 5, 8, 0), 1);
    assert_int_equal(return_misses("btb_identifies=true", 5, 8, 1), 0);
}

TEST(the_length_of_a_call_in_a_trace_is_learned_once) {
    Path path = {0};
    for (int i = 0; i < 10; i++) {
        add_branch(&path, BRANCH_CALL, A, FAR);
        add_branch(&path, BRANCH_RETURN, B, A + 5);
        add_branch(&path, BRANCH_INDIRECT_CALL, A + 5, FAR);
        add_branch(&path, BRANCH_RETURN, B, A + 7);
    }
    for (size_t i = 0; i < path.count; i++)
        path.items[i].length = 0;
    assert_int_equal(score_of("", &path, 0).counts.return_misses, 2);
}

/* One jump goes to two targets in turn. A conditional branch, then a plain jump, may come before it each time. */
static uint64_t alternating_misses(const char *settings, bool is_announced) {
    Path path = {0};
    for (int i = 0; i < 100; i++) {
        if (is_announced) {
            add_conditional(&path, B, i % 2);
            add_branch(&path, BRANCH_JUMP, B + 8, A);
        }
        add_branch(&path, BRANCH_INDIRECT_JUMP, A, FAR + 4 * (i % 2));
    }
    return score_of(settings, &path, 1).counts.indirect_misses;
}

TEST(an_indirect_target_is_learned_from_directions_or_earlier_targets) {
    assert_int_equal(alternating_misses("indirect_entries=0", true), 100);
    assert_int_equal(alternating_misses("indirect_path=0 indirect_history=2", true), 0);
    assert_int_equal(alternating_misses("indirect_path=0 indirect_history=1", true), 100);
    assert_int_equal(alternating_misses("indirect_path=0 indirect_history=1 indirect_conditional=true", true), 0);
    assert_int_equal(alternating_misses("indirect_path=0", false), 100);
    assert_int_equal(alternating_misses("indirect_path=1", false), 0);
}

/* The history changes for the first six times, and is all ones from then on. */
TEST(the_btb_stands_in_while_the_indirect_predictor_has_no_entry) {
    for (int stands_in = 0; stands_in < 2; stands_in++) {
        Path path = {0};
        for (int i = 0; i < 20; i++)
            add_branch(&path, BRANCH_INDIRECT_CALL, A, FAR);
        char *settings = format_text("indirect_path=0 indirect_history=6 btb_holds_indirect=%d", stands_in);
        assert_int_equal(score_of(settings, &path, 0).counts.indirect_misses, stands_in ? 1 : 7);
        free(settings);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decode_finds_a_new_direct_branch_and_execute_an_indirect_one),
        cmocka_unit_test(a_jump_to_the_next_instruction_needs_no_btb),
        cmocka_unit_test(a_conditional_branch_that_the_btb_lacks_falls_through),
        cmocka_unit_test(or_else_decode_follows_its_predicted_direction),
        cmocka_unit_test(a_btb_holds_its_entries_and_one_more_spoils_a_set),
        cmocka_unit_test(branches_with_one_short_tag_share_an_entry),
        cmocka_unit_test(the_btb_matches_a_naive_twin),
        cmocka_unit_test(calls_deeper_than_the_stack_lose_their_returns),
        cmocka_unit_test(without_a_stack_a_return_goes_where_it_last_went),
        cmocka_unit_test(a_return_that_the_btb_must_identify_is_missed_the_first_time),
        cmocka_unit_test(the_length_of_a_call_in_a_trace_is_learned_once),
        cmocka_unit_test(an_indirect_target_is_learned_from_directions_or_earlier_targets),
        cmocka_unit_test(the_btb_stands_in_while_the_indirect_predictor_has_no_entry),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
