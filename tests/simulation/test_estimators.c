/* Made-up runs, whose true CPI is known, with fresh checkpoints in each trial. */
#include "support.h"

#include "base/math/random.h"
#include "base/text/text_file.h"
#include "simulation/sampling/calibration.h"
#include "simulation/sampling/estimator.h"
#include "simulation/sampling/sample_set.h"

#include <math.h>

enum { STRATA = 256, UNITS_IN_STRATUM = 8, UNIT = 1000, TRIALS = 200 };

typedef struct {
    Checkpoint checkpoints[STRATA];
    Segment segments[STRATA];
    double cpis[STRATA];
    double baseline[STRATA];
    double true_cpi;
    double slowing_if_halved;
    double scatter_if_halved; /* up for one probe, and down for the next */
    bool is_against_steady;   /* the estimate is then its ratio to a design that no probe changes */
} Run;

/* Misses, which the features show, explain part of the CPI; the baseline shares another part. */
static void make_run(Run *run, uint64_t seed) {
    Random random = {hash_mix(seed)};
    *run = (Run){0};
    for (uint64_t stratum = 0; stratum < STRATA; stratum++) {
        Segment *segment = &run->segments[stratum];
        *segment = (Segment){.position = stratum * UNITS_IN_STRATUM * UNIT};
        for (unsigned unit = 0; unit < UNITS_IN_STRATUM; unit++) {
            double misses = (stratum / 32 % 2 ? 0.05 : 0.01) * random_unit(&random);
            double hidden = random_unit(&random);
            double cpi = 0.3 + 60 * misses + hidden + 0.6 * random_unit(&random);
            run->true_cpi += cpi / (STRATA * UNITS_IN_STRATUM);
            segment->instructions += UNIT;
            segment->features.signals[SIGNAL_REUSE] += (float)(misses / UNITS_IN_STRATUM);
            run->checkpoints[stratum] = (Checkpoint){.position = segment->position + segment->instructions - UNIT,
                                                     .instructions = UNIT,
                                                     .weight = segment->instructions};
            run->checkpoints[stratum].features.signals[SIGNAL_REUSE] = (float)misses;
            run->cpis[stratum] = cpi;
            run->baseline[stratum] = 1 + 20 * misses + 2 * hidden;
        }
    }
}

static Estimate estimate(const Run *run, Scheme scheme, bool is_calibrated, size_t picks, uint64_t seed) {
    CheckpointList list = {.checkpoints = run->checkpoints,
                           .checkpoint_count = STRATA,
                           .segments = run->segments,
                           .segment_count = STRATA};
    list.instructions = run->segments[0].instructions * STRATA;
    Population population;
    Error error;
    assert_true(population_init(&population, &list, (Window){0}, &error));
    if (is_calibrated)
        population_calibrate(&population, run->baseline);
    Plan plan = plan_make(&population, scheme, seed);
    double cpis[STRATA];
    double halved[STRATA];
    double scatter = run->scatter_if_halved;
    for (size_t i = 0; i < picks; i++) {
        cpis[i] = run->cpis[plan.picks[i]];
        scatter = is_probe(i) ? -scatter : scatter;
        halved[i] = is_probe(i) ? cpis[i] * (1 + run->slowing_if_halved + scatter) : NAN;
    }
    Estimator *estimator = estimator_new(&plan, picks, 0.95);
    SampledCpis sampled = {cpis, halved};
    Estimate cpi = run->is_against_steady ? estimator_cpi_ratio(estimator, sampled, (SampledCpis){cpis, cpis})
                                          : estimator_cpi(estimator, sampled);
    estimator_free(estimator);
    plan_free(&plan);
    population_free(&population);
    return cpi;
}

/* Gives the mean margin. These runs are perfectly warm, so the allowance for warming is taken out of the interval. */
static double check_coverage(Scheme scheme, bool is_calibrated, size_t picks, unsigned most_held) {
    static Run run;
    unsigned held = 0;
    double margin = 0;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        make_run(&run, seed);
        Estimate cpi = estimate(&run, scheme, is_calibrated, picks, seed);
        double warming = scheme == SCHEME_LIVESIM ? 0 : 1.96 * 0.0075 * cpi.value;
        double sampling = sqrt(pow(estimate_margin(cpi), 2) - warming * warming);
        held += fabs(cpi.value - run.true_cpi) <= sampling;
        margin += sampling / TRIALS;
    }
    assert_in_range(held, 182, most_held);
    return margin;
}

TEST(each_refinement_narrows_the_interval_and_keeps_its_coverage) {
    double published = check_coverage(SCHEME_LIVESIM, true, 80, TRIALS);
    double systematic = check_coverage(SCHEME_SYSTEMATIC, false, 80, TRIALS);
    double by_features = check_coverage(SCHEME_REGRESSION, false, 80, 199);
    double calibrated = check_coverage(SCHEME_REGRESSION, true, 80, 199);
    assert_true(published > systematic && systematic > 1.5 * by_features && by_features > 1.1 * calibrated);
}

TEST(with_every_checkpoint_taken_the_interval_still_holds_for_the_run) {
    check_coverage(SCHEME_REGRESSION, false, STRATA, 199);
    check_coverage(SCHEME_REGRESSION, true, STRATA, 199);
}

TEST(the_interval_widens_on_both_sides_by_what_the_probes_measure) {
    static Run run;
    make_run(&run, 1);
    for (size_t i = 0; i < STRATA; i++)
        run.cpis[i] = 2;
    assert_float_equal(estimate(&run, SCHEME_REGRESSION, false, 80, 1).low, 2 - 1.96 * 0.015, 1e-4);
    for (int sign = -1; sign <= 1; sign += 2) {
        run.slowing_if_halved = sign * 0.05;
        Estimate cold = estimate(&run, SCHEME_REGRESSION, false, 80, 1);
        /* The 3% beyond the first 2% count twice, and what probes do not show is allowed for on one side. */
        assert_float_equal(cold.low, 2 * 0.92 - 1.645 * 0.015, 1e-4);
        assert_float_equal(cold.high, 2 * 1.08 + 1.645 * 0.015, 1e-4);
    }
}

TEST(probes_count_only_for_what_their_scatter_does_not_explain) {
    static Run run;
    make_run(&run, 1);
    for (size_t i = 0; i < STRATA; i++)
        run.cpis[i] = 2;
    run.scatter_if_halved = 0.1;
    assert_float_equal(estimate(&run, SCHEME_REGRESSION, false, 80, 1).low, 2 - 1.96 * 0.015, 1e-4);
    run.slowing_if_halved = 0.2;
    assert_float_equal(estimate(&run, SCHEME_REGRESSION, false, 80, 1).low, 2 * 0.62, 0.1);
    run.is_against_steady = true;
    assert_float_equal(estimate(&run, SCHEME_REGRESSION, false, 80, 1).low, 0.62, 0.05);
}

TEST(liveci_waits_for_thirty_picks_and_adds_its_outlier) {
    static Run run;
    make_run(&run, 1);
    for (size_t i = 0; i < STRATA; i++)
        run.cpis[i] = run.baseline[i] = 2;
    assert_true(isnan(estimate(&run, SCHEME_LIVESIM, true, 30, 1).high));
    /* Thirty of 2 and one of 20 have a standard error of 18 / 31, and t is 2.042. */
    assert_float_equal(estimate(&run, SCHEME_LIVESIM, true, 31, 1).high, 2 + 2.042 * 18 / 31, 1e-3);
}

TEST(a_version_1_calibration_opens_for_its_own_key_alone) {
    uint64_t cycles[3];
    Calibration calibration = {.key = 1, .count = 3, .cycles = cycles};
    char *path = path_beside(__FILE__, "../data/calibration-v1.json");
    assert_true(calibration_read(&calibration, path));
    assert_int_equal(cycles[2], 70000);
    calibration.key = 2;
    assert_false(calibration_read(&calibration, path));
    free(path);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_refinement_narrows_the_interval_and_keeps_its_coverage),
        cmocka_unit_test(with_every_checkpoint_taken_the_interval_still_holds_for_the_run),
        cmocka_unit_test(the_interval_widens_on_both_sides_by_what_the_probes_measure),
        cmocka_unit_test(probes_count_only_for_what_their_scatter_does_not_explain),
        cmocka_unit_test(liveci_waits_for_thirty_picks_and_adds_its_outlier),
        cmocka_unit_test(a_version_1_calibration_opens_for_its_own_key_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
