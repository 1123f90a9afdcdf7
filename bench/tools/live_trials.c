/* Usage: live_trials RECORDING SCHEME ERROR FIRST_SEED TRIALS THINNING. Replays sampling on results that are already
 * known: standard input has a line for each checkpoint, with its CPI, its CPI after half the warm-up or nan, and its
 * baseline's, or 0 for no calibration. Each trial keeps one checkpoint at random out of every THINNING, (the first, if
 * that one's CPI is given as 0), and prints its samples, CPI, and the interval at 95%. */
#include "base/math/random.h"
#include "require.h"
#include "simulation/sampling/estimator.h"

#include <string.h>

static const char *const SCHEMES[] = {[SCHEME_REGRESSION] = "regression",
                                      [SCHEME_LIVESIM] = "livesim",
                                      [SCHEME_SIMPOINT] = "simpoint",
                                      [SCHEME_SYSTEMATIC] = "smarts"};

typedef struct {
    CheckpointList list;
    double *cpis;
    double *halved;
    double *baseline;
} Results;

static Results results_new(const CheckpointList *list) {
    size_t count = list->checkpoint_count;
    return (Results){*list, allocate(count, sizeof(double)), allocate(count, sizeof(double)),
                     allocate(count, sizeof(double))};
}

static void results_free(Results *results) {
    free(results->cpis);
    free(results->halved);
    free(results->baseline);
}

static Results thin(const Results *all, size_t thinning, Checkpoint *kept, Random random) {
    Results some = results_new(&all->list);
    size_t count = 0;
    for (size_t first = 0; first < all->list.checkpoint_count; first += thinning, count++) {
        size_t end = min_u64(first + thinning, all->list.checkpoint_count);
        size_t drawn = first + random_below(&random, end - first);
        drawn = all->cpis[drawn] > 0 ? drawn : first;
        kept[count] = all->list.checkpoints[drawn];
        kept[count].weight = 0;
        for (size_t i = first; i < end; i++)
            kept[count].weight += all->list.checkpoints[i].weight;
        some.cpis[count] = all->cpis[drawn];
        some.halved[count] = all->halved[drawn];
        some.baseline[count] = all->baseline[drawn];
    }
    some.list.checkpoints = kept;
    some.list.checkpoint_count = count;
    return some;
}

static void run_trial(const Results *results, Scheme scheme, double target, uint64_t seed) {
    Error error;
    Population population;
    require(population_init(&population, &results->list, (Window){0}, &error), &error);
    if (results->baseline[0] > 0)
        population_calibrate(&population, results->baseline);
    Plan plan = plan_make(&population, scheme, seed);
    double *cpis = allocate(plan.count, sizeof *cpis);
    double *halved = allocate(plan.count, sizeof *halved);
    for (size_t i = 0; i < plan.count; i++) {
        cpis[i] = results->cpis[plan.picks[i]];
        halved[i] = results->halved[plan.picks[i]];
    }
    for (size_t picks = plan.least;; picks = plan_next_look(&plan, picks)) {
        Estimator *estimator = estimator_new(&plan, picks, 0.95);
        Estimate cpi = estimator_cpi(estimator, (SampledCpis){cpis, halved});
        bool is_limited = estimator_is_limited_by_warming(estimator, (SampledCpis){cpis, halved}, target);
        estimator_free(estimator);
        if (picks == plan.count || is_limited || estimate_margin(cpi) <= target * cpi.value) {
            printf("%zu %.9g %.9g %.9g\n", plan_distinct_picks(&plan, picks), cpi.value, cpi.low, cpi.high);
            break;
        }
    }
    free(cpis);
    free(halved);
    plan_free(&plan);
    population_free(&population);
}

static Results read_results(const CheckpointList *list) {
    Results results = results_new(list);
    for (size_t i = 0; i < list->checkpoint_count; i++) {
        char line[128];
        char *rest;
        require(fgets(line, sizeof line, stdin), &(Error){.message = "fewer results than checkpoints"});
        results.cpis[i] = strtod(line, &rest);
        results.halved[i] = strtod(rest, &rest);
        results.baseline[i] = strtod(rest, NULL);
    }
    return results;
}

int main(int argc, char **argv) {
    Scheme scheme = 0;
    while (argc == 7 && scheme < COUNT_OF(SCHEMES) && strcmp(argv[2], SCHEMES[scheme]) != 0)
        scheme++;
    if (argc != 7 || scheme == COUNT_OF(SCHEMES))
        return 2;
    Error error;
    Workload *workload = workload_open(argv[1], &error);
    require(workload, &error);
    Checkpoints *checkpoints = checkpoints_open(workload, 1, &error);
    require(checkpoints, &error);
    Results all = read_results(checkpoints_list(checkpoints));
    Checkpoint *kept = allocate(all.list.checkpoint_count, sizeof *kept);
    uint64_t seed = strtoull(argv[4], NULL, 10);
    for (uint64_t end = seed + strtoull(argv[5], NULL, 10); seed < end; seed++) {
        Results some = thin(&all, max_u64(strtoull(argv[6], NULL, 10), 1), kept, (Random){~seed});
        run_trial(&some, scheme, strtod(argv[3], NULL), seed);
        results_free(&some);
    }
    free(kept);
    results_free(&all);
    checkpoints_close(checkpoints);
    workload_close(workload);
    return 0;
}
