/* Two independent draws A and B of all inputs are mixed. The estimators are those of Saltelli et al. (2010) for single
 * inputs and of Liu and Owen (2006) for pairs: all are built from differences, so an input without effect gets 0. */
#include "ml/regression/explain.h"

#include "base/math/random.h"
#include "base/math/statistics.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "ml/regression/regressor_parts.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <string.h>

enum { DRAWS = 4096, PAIR_DRAWS = 1024, CURVE_ROWS = 1024 };

/* A pair's share is no more than either input's share of all interactions, so pairs below this are not looked at. */
static const double NEGLIGIBLE = 0.001;

typedef struct {
    const Inquiry *inquiry;
    size_t inputs;
    double *first; /* A and B */
    double *second;
    double *mixed;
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

/* A with two inputs, which may be the same, from B. */
static void predict_mixed(const Draws *draws, size_t one, size_t other, size_t rows, double *results) {
    memcpy(draws->mixed, draws->first, rows * draws->inputs * sizeof *draws->mixed);
    for (size_t at = 0; at < rows * draws->inputs; at += draws->inputs) {
        draws->mixed[at + one] = draws->second[at + one];
        draws->mixed[at + other] = draws->second[at + other];
    }
    predict(draws->inquiry, draws->mixed, rows, results);
}

typedef struct {
    double first[DRAWS];
    double second[DRAWS];
    Moments moments;
    double (*swapped)[DRAWS]; /* for each input */
} Results;

static void find_singles(Effects *effects, const Draws *draws, Results *results, double variance) {
    for (size_t input = 0; input < draws->inputs; input++) {
        predict_mixed(draws, input, input, DRAWS, results->swapped[input]);
        double alone = 0;
        double total = 0;
        for (size_t i = 0; i < DRAWS; i++) {
            double change = results->swapped[input][i] - results->first[i];
            alone += (results->second[i] - results->moments.mean) * change;
            total += change * change / 2;
        }
        effects->total[input] = fmin(total / DRAWS / variance, 1);
        effects->alone[input] = fmin(fmax(alone / DRAWS / variance, 0), effects->total[input]);
    }
}

static void find_pairs(Effects *effects, const Draws *draws, const Results *results, double variance) {
    double both[PAIR_DRAWS];
    for (size_t one = 0; one < draws->inputs; one++) {
        for (size_t other = 0; other < one; other++) {
            if (fmin(effects->total[one], effects->total[other]) < NEGLIGIBLE)
                continue;
            predict_mixed(draws, one, other, PAIR_DRAWS, both);
            double sum = 0;
            for (size_t i = 0; i < PAIR_DRAWS; i++) {
                double interaction =
                    both[i] - results->swapped[one][i] - results->swapped[other][i] + results->first[i];
                sum += interaction * interaction / 4;
            }
            effects->pairs[one * draws->inputs + other] = sum / PAIR_DRAWS / variance;
            effects->pairs[other * draws->inputs + one] = sum / PAIR_DRAWS / variance;
        }
    }
}

Effects explain_effects(const Inquiry *inquiry) {
    size_t inputs = regressor_input_count(inquiry->model);
    Effects effects = {allocate(inputs, sizeof(double)), allocate(inputs, sizeof(double)),
                       allocate(inputs * inputs, sizeof(double))};
    Draws draws = {inquiry, inputs, draw(inquiry, inputs, seed_for(inquiry->seed, 0)),
                   draw(inquiry, inputs, seed_for(inquiry->seed, 1)), allocate(DRAWS * inputs, sizeof(double))};
    Results *results = allocate(1, sizeof *results);
    results->swapped = allocate(inputs, sizeof *results->swapped);
    predict(inquiry, draws.first, DRAWS, results->first);
    predict(inquiry, draws.second, DRAWS, results->second);
    for (size_t i = 0; i < DRAWS; i++) {
        moments_add(&results->moments, results->first[i]);
        moments_add(&results->moments, results->second[i]);
    }
    double variance = moments_variance(&results->moments);
    /* What is left of a constant target is rounding. */
    if (sqrt(variance) > 1e-10 * fabs(results->moments.mean)) {
        find_singles(&effects, &draws, results, variance);
        find_pairs(&effects, &draws, results, variance);
    }
    free(results->swapped);
    free(results);
    free(draws.first);
    free(draws.second);
    free(draws.mixed);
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
