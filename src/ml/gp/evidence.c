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
    CovarianceParts parts;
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
        .weighted_sums = matrix_new(round_up(shape->dimensions + 1, ROW_GROUP), size),
        .warped = allocate(size, sizeof(double)),
        .weights = allocate(size, sizeof(double)),
    };
    for (size_t term = 0; term < TERMS; term++) {
        evidence->parts.correlations[term] = matrix_new(size, size);
        evidence->parts.slopes[term] = matrix_new(size, size);
    }
    return evidence;
}

void evidence_free(Evidence *evidence) {
    for (size_t term = 0; term < TERMS; term++) {
        free(evidence->parts.correlations[term].values);
        free(evidence->parts.slopes[term].values);
    }
    scaled_inputs_free(&evidence->scaled_inputs);
    free(evidence->square.values);
    free(evidence->scratch.values);
    free(evidence->weighted_sums.values);
    free(evidence->warped);
    free(evidence->weights);
    free(evidence);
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
    size_t size = evidence->scaled_inputs.padded;
    double *column_sums = allocate(size, sizeof *column_sums);
    double sum = 0;
    for (size_t row = 0; row < rows; row++) {
        size_t first = row / TILE * TILE;
        const double *minus_w = matrix_row(evidence->square, row) + first;
        const double *correlations = matrix_row(evidence->parts.correlations[term], row) + first;
        double *across = matrix_row(evidence->scratch, row) + first;
        /* A tile on the diagonal is whole, and each of the others stands for its mirror image too. */
        for (size_t i = 0; i < TILE; i++)
            sum -= minus_w[i] * correlations[i];
        host_kernels()->add_products(column_sums + first + TILE, minus_w + TILE, correlations + TILE,
                                     size - first - TILE);
        memset(across, 0, (size - first) * sizeof *across);
        host_kernels()->add_products(across, minus_w, matrix_row(evidence->parts.slopes[term], row) + first,
                                     size - first);
        across[row - first] = 0;
    }
    matrix_mirror(evidence->scratch, size);
    for (size_t column = 0; column < rows; column++)
        sum -= 2 * column_sums[column];
    free(column_sums);
    return sum;
}

static void add_term_gradient(Evidence *evidence, const double *hyperparameters, size_t term, double *gradient) {
    const GpShape *shape = evidence->shape;
    const ScaledInputs *scaled_inputs = &evidence->scaled_inputs;
    size_t width = shape->encoding.features.count;
    double variance = term_variance(hyperparameters, term);
    gradient[AMPLITUDES_AT + term] += variance * weigh_term(evidence, term);
    size_t sums = round_up(shape->dimensions + 1, ROW_GROUP);
    matrix_clear(evidence->weighted_sums, sums);
    for (size_t left = 0; left < scaled_inputs->padded; left += TILE)
        host_kernels()->subtract_products(matrix_from(evidence->weighted_sums, 0, left), scaled_inputs->rows[term],
                                          matrix_from(evidence->scratch, 0, left), sums, scaled_inputs->count);
    /* The scaled inputs' rows end in a 1, which gives plain sums, and the rest of each is the point times -2. */
    const double *totals = matrix_row(evidence->weighted_sums, shape->dimensions);
    for (size_t feature = 0; feature < width; feature++) {
        const double *coordinates = matrix_row(scaled_inputs->columns[term], shape->dimension_of[feature]);
        const double *weighted_sums = matrix_row(evidence->weighted_sums, shape->dimension_of[feature]);
        double sum = 0;
        for (size_t row = 0; row < scaled_inputs->count; row++)
            sum +=
                (coordinates[row] * totals[row] + weighted_sums[row] / 2) * evidence->features[row * width + feature];
        sum *= 2 * variance * feature_weight(shape, hyperparameters, term, feature);
        gradient[scale_at(shape, term, shape->encoding.features.items[feature].input)] += sum;
        gradient[stretch_at(shape, feature)] += sum;
    }
}

double negative_log_posterior(Evidence *evidence, const double *hyperparameters, double *gradient) {
    memset(gradient, 0, hyperparameter_count(evidence->shape) * sizeof *gradient);
    scaled_inputs_set(&evidence->scaled_inputs, evidence->shape, hyperparameters, evidence->features);
    covariance_fill(evidence->shape, hyperparameters, &evidence->scaled_inputs, &evidence->scaled_inputs,
                    evidence->square, &evidence->parts);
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
