/* What the learned engine works out of the steps ahead and behind, on programs small enough to follow by hand. */
#include "kernel.h"

#include "machine/learned/features/hints.h"

enum { BASE = 1, FLAG = 2, OTHER = 3, RESOLVED = 200, MISS = 100 };

static const Sizes SIZES = {.rob = 32,
                            .iq = 16,
                            .lq = 8,
                            .sq = 8,
                            .mshrs = 2,
                            .fetch_queue = 16,
                            .dispatch_width = 1,
                            .issue_width = 4,
                            .retire_width = 4,
                            .units = {2, 1, 1, 2, 1},
                            .idle_load = {4, 20, 40, MISS},
                            .spare_registers = {64, 64},
                            .capacity = 64};

static Step step_of(uint64_t pc, OpClass op, uint8_t target, uint8_t source) {
    Uop uop = {.pc = pc, .sources = {source}, .targets = {target}, .op = op, .flags = UOP_FIRST, .length = 4};
    return (Step){.uop = uop};
}

static Step miss_of(uint64_t pc, OpClass op, uint8_t base, uint64_t address) {
    Step step = step_of(pc, op, REG_NONE, base);
    step.uop.address = address;
    step.sides[SIDE_DATA].found = FOUND_MEMORY;
    return step;
}

static Bounds bounds_of(const Context *context, const Step *step) {
    Bounds bounds;
    context_bound(context, step, &bounds);
    return bounds;
}

static Bounds enter(Context *context, const Step *step, size_t ahead, Cycle done, Cycle written) {
    Bounds bounds = bounds_of(context, step);
    context_enter(context, step, ahead, &bounds, (TeacherTimes){0, done, written, 0});
    return bounds;
}

/* Twice: `if (flag) other = ...; load base; load other`. The second time the branch skips the arm, unforeseen. */
TEST(a_wrong_path_starts_only_the_misses_that_its_arm_leaves_alone) {
    enum { BRANCH = 4, STEPS = 7 };
    Step steps[STEPS] = {step_of(0, OP_BRANCH, 0, FLAG), step_of(4, OP_ALU, OTHER, 0),   step_of(8, OP_LOAD, 0, BASE),
                         step_of(12, OP_LOAD, 0, OTHER), step_of(0, OP_BRANCH, 0, FLAG), miss_of(8, OP_LOAD, BASE, 0),
                         miss_of(12, OP_LOAD, OTHER, 64)};
    steps[BRANCH].uop.branch = BRANCH_CONDITIONAL;
    steps[BRANCH].uop.flags |= UOP_TAKEN;
    steps[BRANCH].outcome.flags = OUTCOME_EXECUTE_REDIRECT;
    UopBatch *batch = allocate_aligned(1, sizeof *batch);
    for (batch->count = 0; batch->count < STEPS; batch->count++)
        batch->uops[batch->count] = steps[batch->count].uop;
    find_detours(batch, steps);
    free(batch);
    assert_int_equal(steps[BRANCH].to_join, 1);
    assert_int_equal(steps[BRANCH].wrong_uops, 1);

    Context context;
    context_init(&context, SIZES);
    Cycle dispatch = enter(&context, &steps[BRANCH], STEPS - BRANCH - 1, RESOLVED, RESOLVED).window;
    assert_int_equal(context.early[1], dispatch + 2);
    assert_int_equal(context.early[2], 0);
    context_free(&context);
}

TEST(a_miss_waits_only_for_the_mshrs_that_are_held_when_it_is_ready) {
    for (int waits = 0; waits < 2; waits++) {
        Context context;
        context_init(&context, SIZES);
        Step producer = step_of(0, OP_ALU, BASE, 0);
        Cycle ready = waits ? 1 : RESOLVED;
        enter(&context, &producer, 0, ready, ready);
        Step older = miss_of(4, OP_LOAD, BASE, 0);
        for (uint32_t i = 0; i < SIZES.mshrs; i++)
            enter(&context, &older, 0, ready + MISS, ready + MISS);
        Step younger = miss_of(8, OP_LOAD, OTHER, 64);
        Bounds bounds = bounds_of(&context, &younger);
        assert_int_equal(bounds.start, waits ? ready + MISS : bounds.window);
        context_free(&context);
    }
}

TEST(a_load_may_have_to_fetch_the_line_that_a_store_missed_on) {
    Context context;
    context_init(&context, SIZES);
    Step store = miss_of(0, OP_STORE, BASE, 0);
    enter(&context, &store, 0, 2, RESOLVED);
    Step load = step_of(4, OP_LOAD, 0, BASE);
    load.uop.address = 8;
    Bounds bounds = enter(&context, &load, 0, MISS / 2, MISS / 2);
    assert_int_equal(bounds.store_miss, bounds.start + MISS);
    assert_int_equal(bounds_of(&context, &load).store_miss, MISS / 2);
    load.uop.address = 64;
    assert_int_equal(bounds_of(&context, &load).store_miss, 0);
    context_free(&context);
}

/* A load follows a store to its address, which comes from a divide or is ready at once. */
static bool shares_set(bool is_late) {
    enum { STEPS = 300 };
    Config config = kernel_config("");
    Step steps[STEPS];
    for (size_t i = 0; i < STEPS; i += 3) {
        steps[i] = step_of(0, OP_DIV, BASE, BASE);
        steps[i + 1] = step_of(4, OP_STORE, 0, is_late ? BASE : OTHER);
        steps[i + 2] = step_of(8, OP_LOAD, 0, OTHER);
        steps[i + 2].outcome.alias_store = 1;
    }
    SetGuesser *guesser = set_guesser_new(&config, sizes_of(&config, 0, 0));
    guess_sets(guesser, steps, STEPS);
    set_guesser_free(guesser);
    assert_int_equal(steps[2].set, 0);
    return steps[STEPS - 1].set && steps[STEPS - 1].set == steps[STEPS - 2].set;
}

TEST(a_load_is_put_in_the_set_of_a_store_that_it_would_pass) {
    assert_true(shares_set(true));
    assert_false(shares_set(false));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wrong_path_starts_only_the_misses_that_its_arm_leaves_alone),
        cmocka_unit_test(a_miss_waits_only_for_the_mshrs_that_are_held_when_it_is_ready),
        cmocka_unit_test(a_load_may_have_to_fetch_the_line_that_a_store_missed_on),
        cmocka_unit_test(a_load_is_put_in_the_set_of_a_store_that_it_would_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
