/* Loops whose cycles can be worked out on paper. Each mechanism is shown binding, and then out of the way. */
#include "base/math/random.h"
#include "kernel.h"

LOOP(chain) {
    emit_op(kernel, kernel->size, 1, 1);
}

LOOP(twelve_apart) {
    for (int i = 0; i < 12; i++)
        emit_op(kernel, kernel->size, 1, 2);
}

TEST(a_dependent_chain_takes_each_latency) {
    assert_cycles(chain, OP_ALU, "", 1);
    assert_cycles(chain, OP_MUL, "", 3);
    assert_cycles(chain, OP_FP_FMA, "latency.fp_fma=7", 7);
    assert_cycles(chain, OP_MUL, "core.kind=in-order", 3);
}

TEST(each_stage_passes_exactly_its_width) {
    assert_cycles(twelve_apart, OP_NOP, "", 3);
    assert_cycles(twelve_apart, OP_NOP, "core.width=32", 12.0 / 32);
    assert_cycles(twelve_apart, OP_NOP, "core.width=8 core.fetch_width=3", 4);
    assert_cycles(twelve_apart, OP_NOP, "core.width=8 core.dispatch_width=7", 12.0 / 7);
    assert_cycles(twelve_apart, OP_NOP, "core.width=8 core.commit_width=5", 12.0 / 5);
    assert_cycles(twelve_apart, OP_ALU, "core.width=8 core.issue_width=2 core.alus=8", 6);
    assert_cycles(twelve_apart, OP_ALU, "core.kind=in-order core.width=3 core.alus=8", 4);
}

TEST(units_limit_their_own_ops) {
    assert_cycles(twelve_apart, OP_ALU, "core.alus=2", 6);
    assert_cycles(twelve_apart, OP_ALU, "core.alus=4", 3);
    assert_cycles(twelve_apart, OP_MUL, "core.multipliers=1", 12);
    assert_cycles(twelve_apart, OP_FP_MUL, "core.fpus=3", 4);
    assert_cycles(twelve_apart, OP_FP_MUL, "core.fpus=3 core.fp_multipliers=1", 12);
    assert_cycles(twelve_apart, OP_SIMD_ALU, "core.fpus=3 core.simd_units=2", 6);
}

TEST(a_divide_keeps_its_unit) {
    assert_cycles(twelve_apart, OP_DIV, "core.multipliers=2", 12 * 20 / 2.0);
    assert_cycles(twelve_apart, OP_DIV, "core.multipliers=2 core.pipelined_divide=true", 6);
}

LOOP(fused_pairs) {
    emit_op(kernel, OP_ALU, 1, 2);
    emit_op(kernel, OP_FP_ADD, 3, 4)->flags = kernel->size;
}

TEST(a_fused_uop_takes_no_slot) {
    assert_cycles(fused_pairs, UOP_FIRST, "core.dispatch_width=1", 2);
    assert_cycles(fused_pairs, UOP_FUSED, "core.dispatch_width=1", 1);
}

LOOP(miss_then_nops) {
    emit_load(kernel, 1, 0, 64 * round);
    emit_nops(kernel, kernel->size - 1);
}

/* A miss takes 217 cycles from dispatch until its entry is free: issue delay, 214, commit delay and release delay. */
TEST(a_full_rob_stops_misses_from_overlapping) {
    assert_cycles(miss_then_nops, 97, "core.rob=97", 217);
    assert_cycles(miss_then_nops, 97, "core.rob=194", 217.0 / 2);
    assert_cycles(miss_then_nops, 97, "core.rob=2000", 97.0 / 4);
}

TEST(so_do_a_full_load_queue_and_too_few_registers) {
    assert_cycles(miss_then_nops, 4, "core.lq=3", 217.0 / 3);
    assert_cycles(miss_then_nops, 4, "core.int_regs=37", 217.0 / 5);
    assert_cycles(miss_then_nops, 4, "core.fp_regs=37 core.lq=8", 217.0 / 8);
}

LOOP(miss_then_users) {
    emit_load(kernel, 1, 0, 64 * round);
    for (int i = 0; i < 4; i++)
        emit_op(kernel, kernel->size, 2, 1);
}

/* With four entries, the next load enters a cycle after the first user leaves, and issues a cycle later. */
TEST(waiting_uops_fill_the_issue_queue) {
    assert_cycles(miss_then_users, OP_ALU, "core.iq=4", 216);
    assert_cycles(miss_then_users, OP_FP_ADD, "core.iq=4", 216);
    assert_cycles(miss_then_users, OP_FP_ADD, "core.iq=4 core.fp_iq=64 core.lq=4 core.commit_width=8", 217.0 / 4);
    assert_cycles(miss_then_nops, 4, "core.iq=2 core.iq_holds_accesses=true", 216.0 / 2);
}

LOOP(miss_then_branch) {
    emit_load(kernel, 1, 0, 64 * round);
    emit_branch(kernel, BRANCH_CONDITIONAL, 1, true, KERNEL_CODE);
}

/* The load before the third branch is not held back, so three misses overlap. */
TEST(branches_in_flight_can_be_limited) {
    assert_float_equal(cycles_a_round(miss_then_branch, 0, "core.branches=2"), 217.0 / 3, 1);
    assert_cycles(miss_then_branch, 0, "core.lq=8", 217.0 / 8);
}

LOOP(misses_used_late) {
    emit_load(kernel, 1, 0, 128 * round);
    if (kernel->size)
        emit_op(kernel, OP_ALU, 3, 1);
    emit_load(kernel, 2, 0, 128 * round + 64);
    emit_op(kernel, OP_ALU, 3, 2);
}

TEST(an_in_order_core_stalls_on_use_and_not_on_a_miss) {
    assert_cycles(misses_used_late, false, "core.kind=in-order l2.bus_width=0", 214);
    assert_cycles(misses_used_late, true, "core.kind=in-order l2.bus_width=0", 2 * 214);
}

LOOP(jumping) {
    emit_nops(kernel, 4);
    emit_branch(kernel, BRANCH_JUMP, 0, true, KERNEL_CODE + (round % 2) * kernel->size);
}

TEST(a_taken_branch_ends_a_fetch_cycle) {
    assert_cycles(jumping, 0, "", 2);
    assert_cycles(jumping, 0, "core.width=5", 1);
}

TEST(a_fetch_buffer_waits_for_each_new_block) {
    assert_cycles(jumping, 64, "core.width=5 core.fetch=buffered l1i.latency=3", 3);
    assert_cycles(jumping, 0, "core.width=5 core.fetch=buffered l1i.latency=3", 1);
    assert_cycles(jumping, 64, "core.width=5 l1i.latency=3", 1);
}

LOOP(straight_code) {
    for (uint64_t i = 0; i < 16; i++) {
        kernel->pc = KERNEL_CODE + (64 * round + 4 * i) % kernel->size;
        emit_nops(kernel, 1);
    }
}

TEST(fetch_stops_at_a_block_and_at_a_miss) {
    assert_cycles(straight_code, 4096, "core.width=8", 2);
    assert_cycles(straight_code, 4096, "core.width=8 core.fetch_block=16", 4);
    assert_cycles(straight_code, 65536, "core.width=8", 2 + 10);
    assert_cycles(straight_code, 65536, "core.width=8 core.fetch=decoupled l1i.mshrs=8 core.fetch_queue=256", 2);
}

LOOP(random_branch) {
    emit_branch(kernel, BRANCH_CONDITIONAL, 0, hash_mix(round) & 1, KERNEL_CODE + 8);
    emit_nops(kernel, 2);
    emit_branch(kernel, BRANCH_JUMP, 0, true, KERNEL_CODE);
}

/* With one µop a cycle, no taken branch costs anything. */
static double mispredict_penalty(const char *settings) {
    char *all = format_text("core.width=1 branch.predictor=bimodal %s", settings);
    MachineCounts counts = run_kernel(random_branch, 0, all);
    free(all);
    assert_in_range(counts.history.branch.mispredicts, 0.45 * KERNEL_ROUNDS, 0.55 * KERNEL_ROUNDS);
    return (double)(counts.core.cycles - 4 * KERNEL_ROUNDS) / (double)counts.history.branch.mispredicts;
}

/* Cache 2, front end 7, issue 1, execute 1 and redirect 1, less the cycle that the next µop would have waited anyway.
 */
TEST(a_mispredicted_branch_costs_the_depth_of_the_pipeline) {
    assert_float_equal(mispredict_penalty(""), 11, 0.02);
    assert_float_equal(mispredict_penalty("core.frontend_depth=17"), 21, 0.02);
    assert_float_equal(mispredict_penalty("core.kind=in-order"), 11, 0.02);
    assert_float_equal(mispredict_penalty("uop_cache.entries=8"), 9, 0.02);
    assert_cycles(random_branch, 0, "core.width=1", 4);
}

/* Three µops come in behind the branch, and the first cycle of taking them out is hidden. */
TEST(walking_the_rob_adds_to_it) {
    assert_float_equal(mispredict_penalty("core.squash_width=1"), 13, 0.02);
    assert_float_equal(mispredict_penalty("core.squash_width=3"), 11, 0.02);
}

LOOP(many_jumps) {
    emit_branch(kernel, BRANCH_JUMP, 0, true, KERNEL_CODE + 8 * (round % 64));
}

/* Cache 2, decode 3, and a cycle to fetch again. */
TEST(a_btb_miss_is_mended_in_decode) {
    assert_cycles(many_jumps, 0, "branch.predictor=bimodal branch.btb_entries=16", 6);
    assert_cycles(many_jumps, 0, "branch.predictor=bimodal", 1);
}

/* if (missing[i]) x++; where the branch goes either way. Unless `size` is set, the next load does not need x. */
LOOP(hammock) {
    kernel->pc = KERNEL_CODE;
    emit_load(kernel, 1, kernel->size ? 2 : 0, 64 * round);
    kernel->pc += 4;
    emit_branch(kernel, BRANCH_CONDITIONAL, 1, hash_mix(round) & 1, KERNEL_CODE + 12);
    if (kernel->pc != KERNEL_CODE + 12)
        emit_op(kernel, OP_ALU, 2, 2);
    kernel->pc = KERNEL_CODE + 12;
    emit_branch(kernel, BRANCH_JUMP, 0, true, KERNEL_CODE);
}

/* Without it, every other round waits out a miss and a redirect. */
TEST(a_wrong_path_that_rejoins_starts_independent_misses_early) {
    double serial = (214 + 12) / 2.0;
    assert_float_equal(cycles_a_round(hammock, 0, "branch.predictor=bimodal core.wrong_path=false"), serial, 5);
    assert_float_equal(cycles_a_round(hammock, 1, "branch.predictor=bimodal"), serial, 5);
    assert_true(cycles_a_round(hammock, 0, "branch.predictor=bimodal") < serial / 3);
}

TEST(a_system_uop_runs_alone) {
    assert_cycles(chain, OP_SYSTEM, "", 2 + 7 + 1 + 20 + 1 + 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dependent_chain_takes_each_latency),
        cmocka_unit_test(each_stage_passes_exactly_its_width),
        cmocka_unit_test(units_limit_their_own_ops),
        cmocka_unit_test(a_divide_keeps_its_unit),
        cmocka_unit_test(a_fused_uop_takes_no_slot),
        cmocka_unit_test(a_full_rob_stops_misses_from_overlapping),
        cmocka_unit_test(so_do_a_full_load_queue_and_too_few_registers),
        cmocka_unit_test(waiting_uops_fill_the_issue_queue),
        cmocka_unit_test(branches_in_flight_can_be_limited),
        cmocka_unit_test(an_in_order_core_stalls_on_use_and_not_on_a_miss),
        cmocka_unit_test(a_taken_branch_ends_a_fetch_cycle),
        cmocka_unit_test(a_fetch_buffer_waits_for_each_new_block),
        cmocka_unit_test(fetch_stops_at_a_block_and_at_a_miss),
        cmocka_unit_test(a_mispredicted_branch_costs_the_depth_of_the_pipeline),
        cmocka_unit_test(walking_the_rob_adds_to_it),
        cmocka_unit_test(a_btb_miss_is_mended_in_decode),
        cmocka_unit_test(a_wrong_path_that_rejoins_starts_independent_misses_early),
        cmocka_unit_test(a_system_uop_runs_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
