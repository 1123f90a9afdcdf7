/* Usage: live_trials RECORDING SCHEME ERROR FIRST_SEED TRIALS [calibrated | paired=PICKS]. Replays sampling on results
 * that are already known.
 *
 * Standard input has a line for each segment of the recording, which must be single units. A line has two numbers for
 * each design: its CPI, and its CPI after half the warm-up or nan. Each trial draws its own checkpoints from the units,
 * and prints a line for each design: its samples, its CPI, and the interval at 95%. The
 * first design is the baseline of `calibrated`. With `paired`, the estimate is of the ratio to the first design's CPI.
 */
#include "base/system/host.h"
#include "require.h"
#include "simulation/sampling/estimator.h"
#include "simulation/sampling/sample_set.h"
#include "workload/checkpoints/thinner.h"

#include <math.h>
#include <string.h>

static const char *const SCHEMES[] = {[SCHEME_REGRESSION] = "regression",
                                      [SCHEME_LIVESIM] = "livesim",
                                      [SCHEME_SIMPOINT] = "simpoint",
                                      [SCHEME_SYSTEMATIC] = "smarts"};

typedef struct {
    const CheckpointList *recorded;
    ARRAY(double) results; /* as they were read */
    size_t designs;
    Scheme scheme;
    double error;
    bool is_calibrated;
    size_t paired_picks;
} Trials;

static const double *result_of(const Trials *trials, size_t unit, size_t design) {
    return trials->results.items + 2 * (unit * trials->designs + design);
}

/* The recorder counts uses of lines, which a recording does not keep. Misses of 32 KiB are nearly the same. */
static bool is_of_burst(const CheckpointList *list, size_t unit) {
    return unit >= 2 && list->segments[unit - 2].features.signals[SIGNAL_REUSE] * (double)list->unit >= BURST_USES;
}

/* As the recorder does with that seed. Gives the count, and each one's unit. */
static size_t draw_checkpoints(const CheckpointList *recorded, uint64_t seed, Checkpoint *drawn, size_t *units) {
    Strata strata = {seed, .most = DEFAULT_MOST_CHECKPOINTS};
    uint64_t burst_units = 0;
    for (size_t i = 0; i < recorded->segment_count; i++)
        burst_units += is_of_burst(recorded, i);
    unsigned usual = strata_level(&strata, recorded->segment_count - 1);
    unsigned of_bursts = min_u64(strata_burst_level(&strata, burst_units), usual);
    size_t count = 0;
    for (size_t i = 0; i < recorded->segment_count; i++) {
        const Segment *unit = &recorded->segments[i];
        unsigned level = is_of_burst(recorded, i) ? of_bursts : usual;
        if (!strata_picks(&strata, i, level))
            continue;
        units[count] = i;
        drawn[count++] = (Checkpoint){unit->position, unit->instructions, unit->instructions << level, unit->features};
    }
    return count;
}

static SampledCpis picked_results(const Trials *trials, const Plan *plan, const size_t *units, size_t design) {
    double *cpis = allocate(plan->count, 2 * sizeof *cpis);
    for (size_t i = 0; i < plan->count; i++) {
        const double *result = result_of(trials, units[plan->picks[i]], design);
        cpis[i] = result[0];
        cpis[plan->count + i] = is_probe(i) ? result[1] : NAN;
    }
    return (SampledCpis){cpis, cpis + plan->count};
}

static void sample_design(const Trials *trials, const Plan *plan, SampledCpis own, SampledCpis first) {
    size_t picks = trials->paired_picks ? trials->paired_picks : plan->least;
    for (bool is_done = false; !is_done; picks = plan_next_look(plan, picks)) {
        Estimator *estimator = estimator_new(plan, picks, 0.95);
        Estimate cpi =
            trials->paired_picks ? estimator_cpi_ratio(estimator, own, first) : estimator_cpi(estimator, own);
        double error = estimate_margin(cpi) / cpi.value;
        is_done = trials->paired_picks || picks == plan->count || error <= trials->error ||
                  is_near_least_error(estimator_least_error(estimator, own), error, trials->error);
        estimator_free(estimator);
        if (is_done)
            printf("%zu %.9g %.9g %.9g\n", plan_distinct_picks(plan, picks), cpi.value, cpi.low, cpi.high);
    }
}

static void run_trial(const Trials *trials, uint64_t seed) {
    CheckpointList list = *trials->recorded;
    Checkpoint *drawn = allocate(list.segment_count, sizeof *drawn);
    size_t *units = allocate(list.segment_count, sizeof *units);
    double *baseline = allocate(list.segment_count, sizeof *baseline);
    list.checkpoints = drawn;
    list.checkpoint_count = draw_checkpoints(trials->recorded, ~seed, drawn, units);
    Error error;
    Population population;
    require(population_init(&population, &list, (Window){0}, &error), &error);
    for (size_t i = 0; i < list.checkpoint_count; i++)
        baseline[i] = *result_of(trials, units[i], 0);
    if (trials->is_calibrated)
        population_calibrate(&population, baseline);
    Plan plan = plan_make(&population, trials->scheme, seed);
    SampledCpis first = picked_results(trials, &plan, units, 0);
    for (size_t design = 0; design < trials->designs; design++) {
        SampledCpis own = picked_results(trials, &plan, units, design);
        sample_design(trials, &plan, own, first);
        free((void *)own.cpis);
    }
    free((void *)first.cpis);
    plan_free(&plan);
    population_free(&population);
    free(baseline);
    free(units);
    free(drawn);
}

static void read_results(Trials *trials) {
    const CheckpointList *list = trials->recorded;
    require(list->segments[0].instructions < 2 * list->unit, &(Error){.message = "the run's segments are not units"});
    for (char word[32]; scanf("%31s", word) == 1;)
        *ARRAY_ADD(trials->results) = strtod(word, NULL);
    trials->designs = trials->results.count / (2 * list->segment_count);
    require(trials->designs && trials->results.count == 2 * trials->designs * list->segment_count,
            &(Error){.message = "the results do not match the segments"});
}

int main(int argc, char **argv) {
    if (argc != 6 && argc != 7)
        return 2;
    Trials trials = {.error = strtod(argv[3], NULL), .is_calibrated = argc == 7 && !strcmp(argv[6], "calibrated")};
    if (argc == 7 && !strncmp(argv[6], "paired=", strlen("paired=")))
        trials.paired_picks = strtoull(argv[6] + strlen("paired="), NULL, 10);
    while (trials.scheme < COUNT_OF(SCHEMES) && strcmp(argv[2], SCHEMES[trials.scheme]) != 0)
        trials.scheme++;
    if (trials.scheme == COUNT_OF(SCHEMES))
        return 2;
    host_prepare_heap();
    Error error;
    Workload *workload = workload_open(argv[1], &error);
    require(workload, &error);
    Checkpoints *checkpoints = checkpoints_open(workload, 1, &error);
    require(checkpoints, &error);
    trials.recorded = checkpoints_list(checkpoints);
    read_results(&trials);
    uint64_t seed = strtoull(argv[4], NULL, 10);
    for (uint64_t end = seed + strtoull(argv[5], NULL, 10); seed < end; seed++)
        run_trial(&trials, seed);
    free(trials.results.items);
    checkpoints_close(checkpoints);
    workload_close(workload);
    return 0;
}
