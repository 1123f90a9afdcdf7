/* The construction of Rao and Hamming. The runs are the vectors of GF(p)^m. A factor with p^a levels is given a
 * subspace of dimension a, and its level in a run is the run's dot products with a basis of that. Two factors are
 * orthogonal when their subspaces meet only in zero, so building an array is packing subspaces. Levels with several
 * primes take one such array for each prime, and every combination of their runs. */
#include "ml/orthogonal_array.h"

#include "base/math/random.h"
#include "base/math/statistics.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <assert.h>
#include <math.h>

enum { MOST_DIMENSIONS = 4, MOST_SPAN = 13 * 13, PACKING_TRIES = 40 };

static const size_t PRIMES[] = {2, 3, 5, 7, 11, 13};

/* A vector is a number below `size`, whose digits in base `prime` are its coordinates. */
typedef struct {
    size_t prime;
    size_t size;
    size_t factors;
    size_t *dimensions;               /* of each factor's subspace */
    size_t (*bases)[MOST_DIMENSIONS]; /* and its basis */
} Packing;

typedef struct {
    Packing *packing;
    bool *is_taken;
    size_t next_unit; /* the first unit vector outside all subspaces so far; or the size */
    size_t span[MOST_SPAN];
    size_t span_size;
} Packer;

static size_t power(size_t base, size_t exponent) {
    return exponent ? base * power(base, exponent - 1) : 1;
}

static size_t add_multiple(size_t prime, size_t sum, size_t times, size_t vector) {
    size_t result = 0;
    for (size_t place = 1; sum || vector; place *= prime, sum /= prime, vector /= prime)
        result += (sum % prime + times * (vector % prime)) % prime * place;
    return result;
}

static size_t dot(size_t prime, size_t left, size_t right) {
    size_t sum = 0;
    for (; left && right; left /= prime, right /= prime)
        sum += (left % prime) * (right % prime);
    return sum % prime;
}

/* What is taken is closed under scaling, so one multiple of the vector tells for all. */
static bool can_extend(const Packer *packer, size_t vector) {
    for (size_t i = 0; i < packer->span_size; i++)
        if (packer->is_taken[add_multiple(packer->packing->prime, packer->span[i], 1, vector)])
            return false;
    return true;
}

static void extend(Packer *packer, size_t vector) {
    size_t before = packer->span_size;
    for (size_t times = 1; times < packer->packing->prime; times++) {
        for (size_t i = 0; i < before; i++) {
            size_t added = add_multiple(packer->packing->prime, packer->span[i], times, vector);
            packer->is_taken[added] = true;
            packer->span[packer->span_size++] = added;
        }
    }
}

/* Unit vectors go first, so that no two runs are alike. Zero if there is no room. */
static size_t find_vector(Packer *packer, Random *random) {
    size_t size = packer->packing->size;
    if (packer->next_unit < size) {
        packer->next_unit *= packer->packing->prime;
        return packer->next_unit / packer->packing->prime;
    }
    size_t start = random_below(random, size);
    for (size_t i = 0; i < size; i++)
        if (can_extend(packer, (start + i) % size))
            return (start + i) % size;
    return 0;
}

static bool place_factor(Packer *packer, size_t factor, Random *random) {
    packer->span_size = 1;
    for (size_t i = 0; i < packer->packing->dimensions[factor]; i++) {
        size_t vector = find_vector(packer, random);
        if (!vector)
            return false;
        packer->packing->bases[factor][i] = vector;
        extend(packer, vector);
    }
    return true;
}

static bool try_packing(Packing *packing, Random *random) {
    Packer packer = {packing, allocate(packing->size, sizeof(bool)), .next_unit = 1};
    packer.is_taken[0] = true;
    bool fits = true;
    for (size_t dimensions = MOST_DIMENSIONS; dimensions > 0; dimensions--)
        for (size_t factor = 0; fits && factor < packing->factors; factor++)
            fits = packing->dimensions[factor] != dimensions || place_factor(&packer, factor, random);
    free(packer.is_taken);
    return fits;
}

/* Grows the space until the subspaces fit in it. They always do once each has coordinates of its own. */
static void pack(Packing *packing, size_t fewest_runs, Random *random) {
    size_t dimensions = 0;
    for (size_t i = 0; i < packing->factors; i++)
        dimensions += packing->dimensions[i];
    for (packing->size = 1; dimensions && packing->size < fewest_runs; dimensions--)
        packing->size *= packing->prime;
    for (size_t tries = 1; !try_packing(packing, random); tries++)
        if (tries % PACKING_TRIES == 0)
            packing->size *= packing->prime;
}

/* Each factor gets the power of the prime that divides its levels, or else the least power that covers them. */
static Packing packing_new(size_t prime, const size_t *levels, size_t factors, bool covers) {
    Packing packing = {prime, 1, factors, allocate(factors, sizeof(size_t)), allocate(factors, sizeof *packing.bases)};
    for (size_t i = 0; i < factors; i++)
        for (size_t have = 1; covers ? have < levels[i] : levels[i] % (have * prime) == 0; have *= prime)
            packing.dimensions[i]++;
    return packing;
}

/* A run of the array is one run of each packing. */
typedef struct {
    Packing packings[COUNT_OF(PRIMES)];
    size_t count;
    size_t runs;
} ArrayPlan;

static void plan_add(ArrayPlan *plan, Packing packing, size_t fewest_runs, Random *random) {
    pack(&packing, divide_up(fewest_runs, plan->runs), random);
    plan->runs *= packing.size;
    plan->packings[plan->count++] = packing;
}

static void plan_free(ArrayPlan *plan) {
    for (size_t i = 0; i < plan->count; i++) {
        free(plan->packings[i].dimensions);
        free(plan->packings[i].bases);
    }
}

/* The smallest prime makes up the number of runs, since it does so in the finest steps; the others if it cannot. */
static ArrayPlan balanced_plan(const size_t *levels, size_t factors, size_t fewest_runs, Random *random) {
    ArrayPlan plan = {.runs = 1};
    for (size_t i = 0; i < COUNT_OF(PRIMES); i++)
        plan_add(&plan, packing_new(PRIMES[i], levels, factors, false), 1, random);
    for (size_t i = 0; i < plan.count && plan.runs < fewest_runs; i++) {
        plan.runs /= plan.packings[i].size;
        pack(&plan.packings[i], divide_up(fewest_runs, plan.runs), random);
        plan.runs *= plan.packings[i].size;
    }
    return plan;
}

static size_t plan_level(const ArrayPlan *plan, size_t run, size_t factor) {
    size_t level = 0;
    for (const Packing *packing = plan->packings; packing < plan->packings + plan->count; packing++) {
        for (size_t i = 0; i < packing->dimensions[factor]; i++)
            level = level * packing->prime + dot(packing->prime, run % packing->size, packing->bases[factor][i]);
        run /= packing->size;
    }
    return level;
}

/* Levels are renamed at random, which keeps the array orthogonal, and spreads the spare ones without favour. */
static void fill_column(OrthogonalArray *array, const ArrayPlan *plan, size_t factor, size_t levels, Random *random) {
    assert(levels > 0);
    uint8_t names[MOST_ARRAY_LEVELS] = {0};
    for (size_t i = 0; i < levels; i++) {
        size_t other = random_below(random, i + 1);
        names[i] = names[other];
        names[other] = (uint8_t)i;
    }
    size_t columns_levels = 1;
    for (size_t i = 0; i < plan->count; i++)
        columns_levels *= power(plan->packings[i].prime, plan->packings[i].dimensions[factor]);
    array->is_balanced &= columns_levels % levels == 0;
    for (size_t run = 0; run < array->runs; run++)
        array->levels[run * array->factors + factor] = names[plan_level(plan, run, factor) % levels];
}

OrthogonalArray orthogonal_array(const size_t *levels, size_t factors, size_t fewest_runs, size_t most_runs,
                                 uint64_t seed) {
    Random random = {seed};
    ArrayPlan best = balanced_plan(levels, factors, fewest_runs, &random);
    bool is_too_large = best.runs > most_runs;
    for (size_t i = 0; is_too_large && i < COUNT_OF(PRIMES); i++) {
        ArrayPlan plan = {.runs = 1};
        plan_add(&plan, packing_new(PRIMES[i], levels, factors, true), fewest_runs, &random);
        bool is_better = plan.runs < best.runs && plan.runs >= fewest_runs;
        plan_free(is_better ? &best : &plan);
        if (is_better)
            best = plan;
    }
    OrthogonalArray array = {best.runs, factors, allocate(best.runs, factors), .is_balanced = true};
    for (size_t factor = 0; factor < factors; factor++)
        fill_column(&array, &best, factor, levels[factor], &random);
    plan_free(&best);
    return array;
}

void orthogonal_array_free(OrthogonalArray *array) {
    free(array->levels);
    *array = (OrthogonalArray){0};
}

static double sum_of_squares(const OrthogonalArray *array, size_t factor, const double *responses, double mean) {
    Moments levels[MOST_ARRAY_LEVELS] = {0};
    for (size_t run = 0; run < array->runs; run++)
        moments_add(&levels[array_level(array, run, factor)], isfinite(responses[run]) ? responses[run] - mean : 0);
    double sum = 0;
    for (size_t i = 0; i < MOST_ARRAY_LEVELS; i++)
        sum += levels[i].count * levels[i].mean * levels[i].mean;
    return sum;
}

void anova_contributions(const OrthogonalArray *array, const double *responses, double *shares) {
    Moments all = {0};
    for (size_t run = 0; run < array->runs; run++)
        if (isfinite(responses[run]))
            moments_add(&all, responses[run]);
    double total = 0;
    for (size_t factor = 0; factor < array->factors; factor++) {
        shares[factor] = sum_of_squares(array, factor, responses, all.mean);
        total += shares[factor];
    }
    for (size_t factor = 0; total > 0 && factor < array->factors; factor++)
        shares[factor] /= total;
}
