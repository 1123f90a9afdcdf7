/* Two independent draws A and B of all inputs are mixed. An input is changed from its value in A to that in B twice,
 * once with the others as in A and once as in B. The changes' squares give its total share (Jansen 1999), and their
 * product its share alone (Owen 2013). Pairs follow Liu and Owen (2006). Each estimate errs in proportion to the share,
 * so an input without effect gets 0, and one with little needs few draws. */
#include "ml/regression/explain.h"

#include "base/math/random.h"
#include "base/math/statistics.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "ml/regression/regressor_parts.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <string.h>

enum { DRAWS = 4096, DRAWS_AT_ONCE = 128, PAIR_DRAWS = 1024, CURVE_ROWS = 1024 };

/* An input gets more draws until its total share has this standard error, and no one draw could add this much to it. */
static const double ENOUGH_PRECISION = 0.005;
static const double LARGEST_STEP = 0.1;
typedef struct {
    double *values;
    double results[DRAWS];
} Draw;

typedef struct {
    double in_first[DRAWS]; /* what the input changes, with the others as in A */
    size_t count;
} Changes;

typedef struct {
    const Inquiry *inquiry;
    size_t inputs;
    Draw first; /* A and B */
    Draw second;
    double least_pair;
    double variance;
    size_t fewest_draws;
    Changes *changes; /* for each input */
} Draws;

/* A Latin hypercube of each input's own values. */
static double *draw(const Inquiry *inquiry, size_t inputs, uint64_t seed) {
    double *values = allocate(DRAWS * inputs, sizeof *values);
    double *sorted = allocate(inquiry->rows, sizeof *sorted);
    for (size_t input = 0; input < inputs; input++) {
        for (size_t row = 0; row < inquiry->rows; row++)
            sorted[row] = inquiry->background[row * inputs + input];
        gsl_sort(sorted, 1, inquiry->rows);
        for (size_t i = 0; i < DRAWS; i++)
            values[i * inputs + input] =
                sorted[(2 * shuffled(i, DRAWS, seed_for(seed, input)) + 1) * inquiry->rows / DRAWS / 2];
    }
    free(sorted);
    return values;
}

static void predict(const Inquiry *inquiry, const double *values, size_t rows, double *results) {
    regressor_predict_target(inquiry->model, inquiry->target, values, rows, inquiry->threads, results);
}

/* What DRAWS_AT_ONCE results of `base` change by if an input is taken from `donor`; or, if `other` is another input,
 * what taking both adds to the changes from each. Either is 0, with no prediction, where an input keeps its value. */
static void predict_changes(const Draws *draws, const Draw *base, const Draw *donor, size_t one, size_t other,
                            size_t from, double *changes) {
    double *mixed = allocate(DRAWS_AT_ONCE * draws->inputs, sizeof *mixed);
    size_t rows[DRAWS_AT_ONCE];
    size_t count = 0;
    for (size_t i = 0; i < DRAWS_AT_ONCE; i++) {
        const double *own = base->values + (from + i) * draws->inputs;
        const double *given = donor->values + (from + i) * draws->inputs;
        changes[i] = 0;
        if (own[one] == given[one] || own[other] == given[other])
            continue;
        double *row = memcpy(mixed + count * draws->inputs, own, draws->inputs * sizeof *own);
        row[one] = given[one];
        row[other] = given[other];
        rows[count++] = i;
    }
    double results[DRAWS_AT_ONCE];
    predict(draws->inquiry, mixed, count, results);
    for (size_t i = 0; i < count; i++) {
        size_t row = from + rows[i];
        changes[rows[i]] = results[i] - base->results[row];
        if (one != other)
            changes[rows[i]] -= draws->changes[one].in_first[row] + draws->changes[other].in_first[row];
    }
    free(mixed);
}

static void find_single(Effects *effects, const Draws *draws, size_t input) {
    Changes *changes = &draws->changes[input];
    Moments total = {0};
    double alone = 0;
    do {
        double *forth = changes->in_first + changes->count;
        double back[DRAWS_AT_ONCE];
        predict_changes(draws, &draws->first, &draws->second, input, input, changes->count, forth);
        predict_changes(draws, &draws->second, &draws->first, input, input, changes->count, back);
        for (size_t i = 0; i < DRAWS_AT_ONCE; i++) {
            moments_add(&total, (forth[i] * forth[i] + back[i] * back[i]) / 4 / draws->variance);
            alone -= forth[i] * back[i] / 2 / draws->variance;
        }
        changes->count += DRAWS_AT_ONCE;
    } while (changes->count < DRAWS &&
             (changes->count < draws->fewest_draws || sqrt(moments_variance(&total) / total.count) > ENOUGH_PRECISION));
    effects->total[input] = fmin(total.mean, 1);
    effects->alone[input] = alone > 0 ? fmin(alone / total.count, effects->total[input]) : 0;
}

static void find_pair(Effects *effects, const Draws *draws, size_t one, size_t other) {
    /* A pair's share is no more than either input's share of all interactions. */
    if (fmin(effects->total[one] - effects->alone[one], effects->total[other] - effects->alone[other]) <=
        draws->least_pair)
        return;
    size_t count = min_u64(PAIR_DRAWS, min_u64(draws->changes[one].count, draws->changes[other].count));
    double sum = 0;
    for (size_t from = 0; from < count; from += DRAWS_AT_ONCE) {
        double interactions[DRAWS_AT_ONCE];
        predict_changes(draws, &draws->first, &draws->second, one, other, from, interactions);
        for (size_t i = 0; i < DRAWS_AT_ONCE; i++)
            sum += interactions[i] * interactions[i] / 4;
    }
    effects->pairs[one * draws->inputs + other] = sum / (double)count / draws->variance;
    effects->pairs[other * draws->inputs + one] = sum / (double)count / draws->variance;
}

/* From the differences between A and B, since a large share's changes are nearly those, and the errors then cancel.
 * False if the predictions do not vary. */
static bool find_variance(Draws *draws) {
    double largest = 0;
    for (size_t i = 0; i < DRAWS; i++) {
        double square = pow(draws->first.results[i] - draws->second.results[i], 2);
        draws->variance += square / 2 / DRAWS;
        largest = fmax(largest, square);
    }
    /* What is left of a constant target is rounding. */
    if (!(sqrt(draws->variance) > 1e-10 * fabs(draws->first.results[0])))
        return false;
    /* A few draws can miss a rare cliff, and would then seem precise. */
    draws->fewest_draws = (size_t)(largest / 4 / draws->variance / LARGEST_STEP);
    return true;
}

Effects explain_effects(const Inquiry *inquiry, double least_pair) {
    size_t inputs = regressor_input_count(inquiry->model);
    Effects effects = {allocate(inputs, sizeof(double)), allocate(inputs, sizeof(double)),
                       allocate(inputs * inputs, sizeof(double))};
    Draws *draws = allocate(1, sizeof *draws);
    draws->inquiry = inquiry;
    draws->inputs = inputs;
    draws->least_pair = least_pair;
    draws->changes = allocate(inputs, sizeof *draws->changes);
    draws->first.values = draw(inquiry, inputs, seed_for(inquiry->seed, 0));
    draws->second.values = draw(inquiry, inputs, seed_for(inquiry->seed, 1));
    predict(inquiry, draws->first.values, DRAWS, draws->first.results);
    predict(inquiry, draws->second.values, DRAWS, draws->second.results);
    bool varies = find_variance(draws);
    for (size_t one = 0; varies && one < inputs; one++) {
        find_single(&effects, draws, one);
        for (size_t other = 0; other < one; other++)
            find_pair(&effects, draws, one, other);
    }
    free(draws->first.values);
    free(draws->second.values);
    free(draws->changes);
    free(draws);
    return effects;
}

void effects_free(Effects *effects) {
    free(effects->alone);
    free(effects->total);
    free(effects->pairs);
}

void explain_curve(const Inquiry *inquiry, size_t input, const double *settings, size_t count, double *means) {
    size_t inputs = regressor_input_count(inquiry->model);
    size_t rows = min_u64(inquiry->rows, CURVE_ROWS);
    double *values = allocate(rows * inputs, sizeof *values);
    double results[CURVE_ROWS];
    for (size_t row = 0; row < rows; row++)
        memcpy(values + row * inputs, inquiry->background + shuffled(row, inquiry->rows, inquiry->seed) * inputs,
               inputs * sizeof *values);
    for (size_t i = 0; i < count; i++) {
        for (size_t row = 0; row < rows; row++)
            values[row * inputs + input] = settings[i];
        predict(inquiry, values, rows, results);
        means[i] = 0;
        for (size_t row = 0; row < rows; row++)
            means[i] += results[row] / (double)rows;
    }
    free(values);
}
