#include "simulation/sampling/plan.h"

#include "base/math/random.h"
#include "base/numbers.h"

enum {
    STRATA = 20,
    LEAST_IN_STRATUM = 2,
    LEAST_STRATIFIED = 60,
    LEAST_PAIRED = 12,
    LEAST_KRIGED = 24,
    MOST_KRIGED = 4096, /* the time that kriging takes grows as the cube of its picks */
    LEAST_RANDOM = 30,  /* the usual least for the central limit theorem */
    MOST_LIVESIM_CLUSTERS = 30,
    MOST_SIMPOINTS = 100,
    LOOK_SPACING = 16, /* looks are this part of the picks apart */
};

/* The members of each cluster, in random order. */
typedef struct {
    size_t *members;
    size_t *starts;
    size_t *taken;
} Urns;

static void count_sizes(Plan *plan) {
    plan->sizes = allocate(plan->clusters.count, sizeof(size_t));
    for (size_t i = 0; i < plan->population->count; i++)
        plan->sizes[plan->clusters.labels[i]]++;
}

static Urns urns_fill(const Plan *plan, uint64_t seed) {
    size_t count = plan->population->count;
    size_t clusters = plan->clusters.count;
    Urns urns = {allocate(count, sizeof(size_t)), allocate(clusters, sizeof(size_t)),
                 allocate(clusters, sizeof(size_t))};
    for (size_t cluster = 0, end = 0; cluster < clusters; cluster++) {
        end += plan->sizes[cluster];
        urns.starts[cluster] = end;
    }
    for (size_t i = 0; i < count; i++) {
        size_t member = shuffled(i, count, seed);
        urns.members[--urns.starts[plan->clusters.labels[member]]] = member;
    }
    return urns;
}

static void urns_free(Urns *urns) {
    free(urns->members);
    free(urns->starts);
    free(urns->taken);
}

/* Every cluster gets its first pick before any its second; after those, a pick goes where it cuts the variance most. */
static size_t neediest(const Plan *plan, const Urns *urns, const double *needs) {
    size_t best = 0;
    double best_gain = -1;
    size_t best_round = SIZE_MAX;
    for (size_t cluster = 0; cluster < plan->clusters.count; cluster++) {
        size_t taken = urns->taken[cluster];
        size_t round = min_u64(taken, LEAST_IN_STRATUM);
        double gain = needs[cluster] * needs[cluster] / (double)max_u64(taken * (taken + 1), 1);
        if (taken < plan->sizes[cluster] && (round < best_round || (round == best_round && gain > best_gain))) {
            best = cluster;
            best_gain = gain;
            best_round = round;
        }
    }
    return best;
}

static void add_stratified_picks(Plan *plan, const double *needs, size_t count, uint64_t seed) {
    Urns urns = urns_fill(plan, seed);
    for (size_t i = 0; i < count; i++) {
        size_t cluster = neediest(plan, &urns, needs);
        plan->picks[plan->count++] = urns.members[urns.starts[cluster] + urns.taken[cluster]++];
    }
    urns_free(&urns);
}

static size_t least_stratified(const Plan *plan) {
    size_t least = 0;
    for (size_t cluster = 0; cluster < plan->clusters.count; cluster++)
        least += min_u64(plan->sizes[cluster], LEAST_IN_STRATUM);
    return max_u64(least, LEAST_STRATIFIED);
}

static void plan_regression(Plan *plan, Random *random) {
    plan->count = min_u64(plan->population->count, MOST_KRIGED);
    plan->kriging = kriging_new(plan->population, random, plan->picks, plan->count);
    plan->least = LEAST_KRIGED;
}

/* Until there is a calibration to cluster by, the features stand in for it. */
static void plan_livesim(Plan *plan, Random *random) {
    const Population *population = plan->population;
    Points points = population_points(population);
    Points cpis = {population->baseline, population->shares, population->count, 1};
    plan->clusters = population->baseline ? kmeans_by_bic(&cpis, MOST_LIVESIM_CLUSTERS, 1, random_next(random))
                                          : kmeans(&points, STRATA, random_next(random));
    count_sizes(plan);
    plan->leading = plan->clusters.count;
    add_stratified_picks(plan, plan->clusters.shares, plan->leading, random_next(random));
    uint64_t seed = random_next(random);
    for (size_t i = 0; i < population->count; i++)
        plan->picks[plan->count++] = shuffled(i, population->count, seed);
    plan->least = plan->leading + LEAST_RANDOM;
}

static void plan_simpoint(Plan *plan, Random *random) {
    const Population *population = plan->population;
    double *vectors = allocate(population->count, CODE_DIMENSIONS * sizeof *vectors);
    for (size_t i = 0; i < population->count * CODE_DIMENSIONS; i++)
        vectors[i] = population->checkpoints[i / CODE_DIMENSIONS].features.code[i % CODE_DIMENSIONS];
    Points points = {vectors, population->shares, population->count, CODE_DIMENSIONS};
    plan->clusters = kmeans_by_bic(&points, MOST_SIMPOINTS, 2, random_next(random));
    count_sizes(plan);
    plan->leading = plan->clusters.count;
    for (size_t cluster = 0; cluster < plan->leading; cluster++)
        plan->picks[plan->count++] = clustering_representative(&plan->clusters, &points, cluster);
    size_t checks = min_u64(least_stratified(plan), population->count);
    add_stratified_picks(plan, plan->clusters.shares, checks, random_next(random));
    plan->least = plan->count;
    free(vectors);
}

/* Each doubling of the picks halves their spacing, from a random start. */
static void plan_systematic(Plan *plan, Random *random) {
    size_t count = plan->population->count;
    Points points = population_points(plan->population);
    plan->clusters = kmeans(&points, 1, 0);
    count_sizes(plan);
    size_t slots = power_of_two_at_least(count);
    size_t start = random_below(random, count);
    bool *is_picked = allocate(count, sizeof *is_picked);
    for (size_t step = slots; step; step /= 2) {
        uint64_t seed = random_next(random);
        for (size_t i = 0; i < slots / step; i++) {
            size_t member = (start + shuffled(i, slots / step, seed) * step * count / slots) % count;
            if (!is_picked[member])
                plan->picks[plan->count++] = member;
            is_picked[member] = true;
        }
    }
    plan->least = LEAST_STRATIFIED;
    free(is_picked);
}

Plan plan_make(const Population *population, Scheme scheme, uint64_t seed) {
    static void (*const PLANNERS[])(Plan *, Random *) = {
        [SCHEME_REGRESSION] = plan_regression,
        [SCHEME_LIVESIM] = plan_livesim,
        [SCHEME_SIMPOINT] = plan_simpoint,
        [SCHEME_SYSTEMATIC] = plan_systematic,
    };
    Plan plan = {.scheme = scheme, .population = population, .picks = allocate(2 * population->count, sizeof(size_t))};
    PLANNERS[scheme](&plan, &(Random){seed});
    plan.least = min_u64(plan.least, plan.count);
    plan.least_paired = plan.kriging ? min_u64(LEAST_PAIRED, plan.least) : plan.least;
    return plan;
}

void plan_free(Plan *plan) {
    kriging_free(plan->kriging);
    clustering_free(&plan->clusters);
    free(plan->sizes);
    free(plan->picks);
    *plan = (Plan){0};
}

size_t plan_next_look(const Plan *plan, size_t picks) {
    size_t next = picks + 1 + picks / LOOK_SPACING;
    return min_u64(next, picks < plan->least ? plan->least : plan->count);
}

size_t plan_distinct_picks(const Plan *plan, size_t picks) {
    size_t distinct = picks;
    for (size_t i = plan->leading; i < picks; i++)
        for (size_t earlier = 0; earlier < plan->leading; earlier++)
            distinct -= plan->picks[i] == plan->picks[earlier];
    return distinct;
}
