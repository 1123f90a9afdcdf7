/* Random legal designs on random programs never crash or hang, and keep what must hold for any core. */
#include "random_design.h"

enum { DESIGNS = 48 };

static void check_counts(const MachineCounts *counts, const Config *config) {
    const HistoryCounts *history = &counts->history;
    assert_int_equal(counts->instructions, KERNEL_ROUNDS);
    assert_true((counts->core.cycles + 1) * config->core.dispatch_width >= KERNEL_ROUNDS / 2 ||
                config->core.rob > KERNEL_ROUNDS / 2);
    assert_true(config->core.kind == CORE_IN_ORDER ||
                (counts->core.cycles + 1) * config->core.commit_width >= KERNEL_ROUNDS);
    assert_true(history->branch.mispredicts <= history->branch.branches);
    assert_true(history->caches[LEVEL_L1D].accesses >= history->loads + history->stores);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        assert_true(history->caches[level].misses <= history->caches[level].accesses);
}

TEST(any_design_runs_and_gives_the_same_counts_at_any_vector_width) {
    for (uint64_t seed = 0; seed < DESIGNS; seed++) {
        char *settings = random_settings(seed);
        Config config = kernel_config(settings);
        unsetenv("CORECAST_VECTORS");
        MachineCounts counts = run_kernel(random_uop, seed << 40, settings);
        check_counts(&counts, &config);
        setenv("CORECAST_VECTORS", "portable", true);
        MachineCounts again = run_kernel(random_uop, seed << 40, settings);
        assert_memory_equal(&counts, &again, sizeof counts);
        free(settings);
    }
}

TEST(tracing_the_critical_path_changes_nothing_and_charges_every_cycle) {
    for (uint64_t seed = 0; seed < DESIGNS; seed++) {
        char *settings = random_settings(seed);
        MachineCounts plain = run_kernel(random_uop, seed << 40, settings);
        MachineCounts traced = trace_kernel(random_uop, seed << 40, settings);
        uint64_t charged = 0;
        for (PathCause cause = 0; cause < CAUSE_COUNT; cause++) {
            assert_in_range(traced.path.cycles[cause], 0, plain.core.cycles);
            charged += traced.path.cycles[cause];
        }
        assert_int_equal(charged, plain.core.cycles);
        traced.path = (PathCounts){0};
        assert_memory_equal(&plain, &traced, sizeof plain);
        free(settings);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_design_runs_and_gives_the_same_counts_at_any_vector_width),
        cmocka_unit_test(tracing_the_critical_path_changes_nothing_and_charges_every_cycle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
