/* What a design costs, and the energy of what it does. */
#include "design/circuits/arrays.h"
#include "kernel.h"
#include "machine/cost/cost.h"
#include "machine/cost/inventory.h"

static StaticCost cost_of(const char *settings) {
    char *all = format_text("branch.predictor=tage itlb.entries=64 dtlb.entries=64 %s", settings);
    Config config = kernel_config(all);
    free(all);
    return static_cost(&config);
}

TEST(whatever_is_enlarged_costs_area_and_power) {
    static const char *const LARGER[] = {
        "core.width=6",
        "core.rob=129",
        "core.iq=49",
        "core.fp_iq=16",
        "core.lq=49",
        "core.sq=33",
        "core.int_regs=512",
        "core.fp_regs=512",
        "core.alus=4",
        "core.multipliers=2",
        "core.fpus=3",
        "core.simd_units=1",
        "core.load_ports=3",
        "core.store_ports=2",
        "l1i.size=48KiB",
        "l1d.ways=16",
        "l2.size=2MiB",
        "l3.size=4MiB",
        "itlb.entries=128",
        "dtlb.entries=128",
        "stlb.entries=2048",
        "uop_cache.entries=64",
        "branch.entries=1024",
        "branch.btb_entries=8192",
        "branch.ras_entries=64",
        "core.frontend_depth=12",
        "technology.node=45nm",
    };
    StaticCost usual = cost_of("clock=3GHz");
    for (size_t i = 0; i < COUNT_OF(LARGER); i++) {
        StaticCost larger = cost_of(LARGER[i]);
        if (!(larger.area_mm2 > usual.area_mm2 && larger.peak_power_w > usual.peak_power_w))
            fail_msg("%s is free", LARGER[i]);
    }
    assert_true(cost_of("clock=4GHz").peak_power_w > usual.peak_power_w);
    assert_true(cost_of("core.kind=in-order").area_mm2 < usual.area_mm2);
}

TEST(cores_repeat_all_but_the_last_cache) {
    Config config = kernel_config("l3.size=8MiB");
    double one = static_cost(&config).area_mm2;
    double shared = cache_circuit(NODE_32NM, 8 << 20, 16, 64).area_mm2;
    config.cores = 4;
    assert_float_equal(static_cost(&config).area_mm2, (shared + 4 * (one - shared)), 1e-4);
    config.cores = 1;
    config.core.smt = 2;
    assert_true(static_cost(&config).area_mm2 > one);
}

static Setting predictor_bits(const char *settings) {
    Config config = kernel_config(settings);
    return predictor_size(&config.branch).bits;
}

TEST(predictors_have_the_storage_of_their_tables) {
    assert_int_equal(predictor_bits("branch.predictor=perfect"), 0);
    assert_int_equal(predictor_bits("branch.predictor=gshare branch.tables=9"), 2 * 16384);
    assert_int_equal(predictor_bits("branch.predictor=bi-mode branch.choice_entries=1024"), 2 * (2 * 8192 + 1024));
    /* The Alpha 21264's 29 Kbit, less the third bit of each local counter. */
    assert_int_equal(predictor_bits("branch.predictor=tournament branch.entries=4096 branch.local_entries=1024 "
                                    "branch.local_history=10"),
                     28 * 1024);
    assert_int_equal(predictor_bits("branch.predictor=tage"), 7 * 512 * (3 + 10 + 2) + 2 * 8192);
}

static void one_of_each_unit(Kernel *kernel, uint64_t round) {
    static const OpClass OPS[] = {OP_ALU, OP_ALU, OP_DIV, OP_SIMD_FP_FMA, OP_NOP};
    emit_op(kernel, OPS[round % COUNT_OF(OPS)], 1, 2);
}

TEST(each_uop_counts_for_its_unit) {
    UnitCounts units = run_kernel(one_of_each_unit, 0, "clock=3GHz").units;
    assert_in_range(units.alu, 2 * KERNEL_ROUNDS / 5 - 2, 2 * KERNEL_ROUNDS / 5 + 2);
    assert_in_range(units.multiplier, KERNEL_ROUNDS / 5 - 1, KERNEL_ROUNDS / 5 + 1);
    assert_in_range(units.fpu, KERNEL_ROUNDS / 5 - 1, KERNEL_ROUNDS / 5 + 1);
}

TEST(a_cache_spends_its_accesses_and_its_leakage) {
    Config config = kernel_config("clock=1GHz l2.size=1MiB");
    HistoryCounts history = {
        .caches = {[LEVEL_L1D] = {.write_backs = 300},
                   [LEVEL_L2] = {.accesses = 1000, .misses = 100, .write_backs = 10, .prefetches = 20}}};
    Activity activity = {.cycles = 1e4, .units = &(UnitCounts){0}, .history = &history};
    Circuit l2 = cache_circuit(NODE_32NM, 1 << 20, 8, 64);
    /* A line is two accesses, and a mW leaks 10 nJ in 10 µs. */
    double nanojoules = 2 * (1000 + 10) * l2.read_nj + 2 * (100 + 20 + 300) * l2.write_nj + 10 * l2.leakage_mw;
    Energy energy = {0};
    energy_add(&energy, &activity, &config, KIND_MAIN);
    assert_float_equal((1e9 * energy.joules[STRUCTURE_L2]), nanojoules, 0.01);
}

TEST(a_released_design_keeps_the_hash_that_studies_hold) {
    Config config;
    Error error;
    config_init(&config);
    assert_true(config_resolve(&config, &error));
    assert_int_equal(config_hash(&config, 0), 0xa70d9e6067bdd1e9ULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whatever_is_enlarged_costs_area_and_power),
        cmocka_unit_test(cores_repeat_all_but_the_last_cache),
        cmocka_unit_test(predictors_have_the_storage_of_their_tables),
        cmocka_unit_test(each_uop_counts_for_its_unit),
        cmocka_unit_test(a_cache_spends_its_accesses_and_its_leakage),
        cmocka_unit_test(a_released_design_keeps_the_hash_that_studies_hold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
