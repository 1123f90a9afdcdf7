/* With K the covariance and a = inverse(K) y, the derivative by anything in K is half the sum, over all cells, of
 * (inverse(K) - a a') times that cell's derivative. Here that first factor is called W. */
#include "ml/gp/evidence.h"

#include <lbfgs.h>
#include <math.h>
#include <string.h>

struct Evidence {
    const GpShape *shape;
    const double *features;
    const double *targets;
    ScaledInputs scaled_inputs;
    Matrix correlations[TERMS];
    Matrix slopes[TERMS];
    Matrix square;  /* K, then its factor, then minus its inverse */
    Matrix scratch; /* the factor's inverse, then minus W times one term's slopes */
    Matrix weighted_sums;
    double *warped;
    double *weights; /* a */
};

Evidence *evidence_new(const GpShape *shape, const double *features, const double *targets, size_t rows) {
    Evidence *evidence = allocate(1, sizeof *evidence);
    size_t size = round_up(rows, TILE);
    *evidence = (Evidence){
        .shape = shape,
        .features = features,
        .targets = targets,
        .scaled_inputs = scaled_inputs_new(shape, rows),
        .square = matrix_new(size, size),
        .scratch = matrix_new(size, size),
        .weighted_sums = matrix_new(round_up(shape->dimensions + 1, TILE), size),
        .warped = allocate(size, sizeof(double)),
        .weights = allocate(size, sizeof(double)),
    };
    for (size_t term = 0; term < TERMS; term++) {
        evidence->correlations[term] = matrix_new(size, size);
        evidence->slopes[term] = matrix_new(size, size);
        /* One more coordinate, always 1, makes a product with the scaled inputs give plain sums too. */
        for (size_t row = 0; row < rows; row++)
            matrix_row(evidence->scaled_inputs.rows[term], row)[shape->dimensions] = 1;
    }
    return evidence;
}

void evidence_free(Evidence *evidence) {
    for (size_t term = 0; term < TERMS; term++) {
        free(evidence->correlations[term].values);
        free(evidence->slopes[term].values);
    }
    scaled_inputs_free(&evidence->scaled_inputs);
    free(evidence->square.values);
    free(evidence->scratch.values);
    free(evidence->weighted_sums.values);
    free(evidence->warped);
    free(evidence->weights);
    free(evidence);
}

static void fill_covariance(Evidence *evidence, const double *hyperparameters) {
    const Kernels *kernels = host_kernels();
    const ScaledInputs *scaled_inputs = &evidence->scaled_inputs;
    for (size_t row = 0; row < scaled_inputs->count; row++) {
        size_t first = row / TILE * TILE;
        size_t length = scaled_inputs->padded - first;
        double *cells = matrix_row(evidence->square, row) + first;
        for (size_t i = 0; i < length; i++)
            cells[i] = CONSTANT_VARIANCE;
        for (size_t term = 0; term < TERMS; term++) {
            double *correlations = matrix_row(evidence->correlations[term], row) + first;
            kernels->matern(matrix_row(scaled_inputs->rows[term], row),
                            matrix_from(scaled_inputs->columns[term], 0, first), evidence->shape->dimensions, length,
                            correlations, matrix_row(evidence->slopes[term], row) + first);
            kernels->add_scaled(cells, correlations, term_variance(hyperparameters, term), length);
        }
    }
}

/* Leaves minus W in the square's upper triangle. */
static double negative_log_likelihood(Evidence *evidence, const double *hyperparameters, double *gradient) {
    const GpShape *shape = evidence->shape;
    size_t rows = evidence->scaled_inputs.count;
    size_t size = evidence->scaled_inputs.padded;
    double value = 0;
    for (size_t row = 0; row < rows; row++) {
        Warped warped = warp(shape, hyperparameters, evidence->targets[row]);
        evidence->warped[row] = warped.value;
        value += log(matrix_row(evidence->square, row)[row] / warped.slope);
    }
    matrix_invert_factor(evidence->square, size, evidence->scratch);
    matrix_apply_inverse(evidence->scratch, size, evidence->warped, evidence->weights);
    matrix_negated_inverse(evidence->scratch, size, evidence->square);
    for (size_t row = 0; row < rows; row++) {
        double weight = evidence->weights[row];
        double target = evidence->targets[row];
        size_t first = row / TILE * TILE;
        double *cells = matrix_row(evidence->square, row);
        host_kernels()->add_scaled(cells + first, evidence->weights + first, weight, size - first);
        value += weight * evidence->warped[row] / 2;
        gradient[NOISE_AT] -= cells[row] * (noise_variance(hyperparameters) - LEAST_NOISE);
        gradient[POWER_AT] += weight * warp(shape, hyperparameters, target).by_power - target;
    }
    return value;
}

/* Gives the sum of W times the term's correlations, and leaves minus that times its slopes in scratch. */
static double weigh_term(Evidence *evidence, size_t term) {
    size_t rows = evidence->scaled_inputs.count;
    double sum = 0;
    for (size_t row = 0; row < rows; row++) {
        const double *minus_w = matrix_row(evidence->square, row);
        const double *correlations = matrix_row(evidence->correlations[term], row);
        const double *slopes = matrix_row(evidence->slopes[term], row);
        double *across = matrix_row(evidence->scratch, row);
        double *down = evidence->scratch.values + row;
        double beside = 0;
        for (size_t i = row + 1; i < rows; i++) {
            beside += minus_w[i] * correlations[i];
            across[i] = down[i * evidence->scratch.stride] = minus_w[i] * slopes[i];
        }
        across[row] = 0;
        sum -= minus_w[row] + 2 * beside;
    }
    return sum;
}

static void add_term_gradient(Evidence *evidence, const double *hyperparameters, size_t term, double *gradient) {
    const GpShape *shape = evidence->shape;
    const ScaledInputs *scaled_inputs = &evidence->scaled_inputs;
    size_t width = shape->encoding.features.count;
    double variance = term_variance(hyperparameters, term);
    gradient[AMPLITUDES_AT + term] += variance * weigh_term(evidence, term);
    matrix_clear(evidence->weighted_sums, round_up(shape->dimensions + 1, TILE));
    for (size_t top = 0; top <= shape->dimensions; top += TILE)
        for (size_t left = 0; left < scaled_inputs->padded; left += TILE)
            host_kernels()->subtract_products(matrix_from(evidence->weighted_sums, top, left),
                                              matrix_from(scaled_inputs->rows[term], 0, top),
                                              matrix_from(evidence->scratch, 0, left), scaled_inputs->count);
    const double *totals = matrix_row(evidence->weighted_sums, shape->dimensions);
    for (size_t feature = 0; feature < width; feature++) {
        const double *coordinates = matrix_row(scaled_inputs->columns[term], shape->dimension_of[feature]);
        const double *weighted_sums = matrix_row(evidence->weighted_sums, shape->dimension_of[feature]);
        double sum = 0;
        for (size_t row = 0; row < scaled_inputs->count; row++)
            sum += (coordinates[row] * totals[row] - weighted_sums[row]) * evidence->features[row * width + feature];
        sum *= 2 * variance * feature_weight(shape, hyperparameters, term, feature);
        gradient[scale_at(shape, term, shape->encoding.features.items[feature].input)] += sum;
        gradient[stretch_at(shape, feature)] += sum;
    }
}

double negative_log_posterior(Evidence *evidence, const double *hyperparameters, double *gradient) {
    memset(gradient, 0, hyperparameter_count(evidence->shape) * sizeof *gradient);
    scaled_inputs_set(&evidence->scaled_inputs, evidence->shape, hyperparameters, evidence->features);
    fill_covariance(evidence, hyperparameters);
    if (!covariance_factor(evidence->square, &evidence->scaled_inputs, hyperparameters))
        return INFINITY;
    double value = negative_log_likelihood(evidence, hyperparameters, gradient);
    for (size_t term = 0; term < TERMS; term++)
        add_term_gradient(evidence, hyperparameters, term, gradient);
    return value + hyperparameters_penalty(evidence->shape, hyperparameters, gradient);
}

enum { REMEMBERED_STEPS = 20, MOST_IDLE_STEPS = 4 };

typedef struct {
    Evidence *evidence;
    size_t most_evaluations;
    double tolerance;
    size_t evaluations;
    size_t idle_steps;
    double latest;
} EvidenceSearch;

static double evaluate(void *context, const double *point, double *gradient, int size, double step) {
    (void)size, (void)step;
    EvidenceSearch *search = context;
    search->evaluations++;
    double value = negative_log_posterior(search->evidence, point, gradient);
    /* The line search backs away from infinity, but would accept NaN. */
    return isfinite(value) ? value : INFINITY;
}

static int should_stop(void *context, const double *point, const double *gradient, double value, double point_norm,
                       double gradient_norm, double step, int size, int iteration, int trials) {
    (void)point, (void)gradient, (void)point_norm, (void)gradient_norm, (void)step, (void)size, (void)iteration,
        (void)trials;
    EvidenceSearch *search = context;
    search->idle_steps = search->latest - value < search->tolerance ? search->idle_steps + 1 : 0;
    search->latest = value;
    return search->idle_steps >= MOST_IDLE_STEPS || search->evaluations >= search->most_evaluations;
}

void evidence_maximize(Evidence *evidence, double *hyperparameters, size_t evaluations, double tolerance) {
    lbfgs_parameter_t settings;
    lbfgs_parameter_init(&settings);
    settings.m = REMEMBERED_STEPS;
    settings.linesearch = LBFGS_LINESEARCH_BACKTRACKING_WOLFE;
    EvidenceSearch search = {evidence, evaluations, tolerance, .latest = INFINITY};
    /* However it ends, it leaves the last point that a line search accepted. */
    lbfgs((int)hyperparameter_count(evidence->shape), hyperparameters, NULL, evaluate, should_stop, &search, &settings);
}
