/* With K the covariance and a = inverse(K) y, the derivative by anything in K is half the sum, over all cells, of
 * (inverse(K) - a a') times that cell's derivative. Here that first factor is called the surprise. */
#include "ml/gp/evidence.h"

#include <math.h>
#include <string.h>

struct Evidence {
    const GpShape *shape;
    const double *features;
    const double *targets;
    Places places;
    Matrix correlations[TERMS];
    Matrix slopes[TERMS];
    Matrix square;  /* K, then its factor, then minus its inverse */
    Matrix scratch; /* the factor's inverse, then one term's pull between each two rows */
    Matrix pulls;
    double *bent;
    double *weights; /* a */
};

Evidence *evidence_new(const GpShape *shape, const double *features, const double *targets, size_t rows) {
    Evidence *evidence = allocate(1, sizeof *evidence);
    size_t size = round_up(rows, TILE);
    *evidence = (Evidence){
        .shape = shape,
        .features = features,
        .targets = targets,
        .places = places_new(shape, rows),
        .square = matrix_new(size, size),
        .scratch = matrix_new(size, size),
        .pulls = matrix_new(round_up(shape->dimensions + 1, TILE), size),
        .bent = allocate(size, sizeof(double)),
        .weights = allocate(size, sizeof(double)),
    };
    for (size_t term = 0; term < TERMS; term++) {
        evidence->correlations[term] = matrix_new(size, size);
        evidence->slopes[term] = matrix_new(size, size);
        /* One more coordinate, always 1, makes a product with the places give plain sums too. */
        for (size_t row = 0; row < rows; row++)
            matrix_row(evidence->places.rows[term], row)[shape->dimensions] = 1;
    }
    return evidence;
}

void evidence_free(Evidence *evidence) {
    for (size_t term = 0; term < TERMS; term++) {
        free(evidence->correlations[term].values);
        free(evidence->slopes[term].values);
    }
    places_free(&evidence->places);
    free(evidence->square.values);
    free(evidence->scratch.values);
    free(evidence->pulls.values);
    free(evidence->bent);
    free(evidence->weights);
    free(evidence);
}

static void fill_covariance(Evidence *evidence, const double *hyperparameters) {
    const Kernels *kernels = host_kernels();
    const Places *places = &evidence->places;
    for (size_t row = 0; row < places->count; row++) {
        size_t first = row / TILE * TILE;
        size_t length = places->padded - first;
        double *cells = matrix_row(evidence->square, row) + first;
        for (size_t i = 0; i < length; i++)
            cells[i] = CONSTANT_VARIANCE;
        for (size_t term = 0; term < TERMS; term++) {
            double *correlations = matrix_row(evidence->correlations[term], row) + first;
            kernels->matern(matrix_row(places->rows[term], row), matrix_from(places->columns[term], 0, first),
                            evidence->shape->dimensions, length, correlations,
                            matrix_row(evidence->slopes[term], row) + first);
            kernels->add_scaled(cells, correlations, term_variance(hyperparameters, term), length);
        }
    }
}

/* Leaves minus the surprise in the square's upper triangle. */
static double misfit(Evidence *evidence, const double *hyperparameters, double *gradient) {
    const GpShape *shape = evidence->shape;
    size_t rows = evidence->places.count;
    size_t size = evidence->places.padded;
    double value = 0;
    for (size_t row = 0; row < rows; row++) {
        Bent bent = bend(shape, hyperparameters, evidence->targets[row]);
        evidence->bent[row] = bent.value;
        value += log(matrix_row(evidence->square, row)[row] / bent.slope);
    }
    matrix_invert_factor(evidence->square, size, evidence->scratch);
    matrix_apply_inverse(evidence->scratch, size, evidence->bent, evidence->weights);
    matrix_negated_inverse(evidence->scratch, size, evidence->square);
    for (size_t row = 0; row < rows; row++) {
        double weight = evidence->weights[row];
        double target = evidence->targets[row];
        size_t first = row / TILE * TILE;
        double *cells = matrix_row(evidence->square, row);
        host_kernels()->add_scaled(cells + first, evidence->weights + first, weight, size - first);
        value += weight * evidence->bent[row] / 2;
        gradient[NOISE_AT] -= cells[row] * (noise_variance(hyperparameters) - LEAST_NOISE);
        gradient[POWER_AT] += weight * bend(shape, hyperparameters, target).by_power - target;
    }
    return value;
}

/* Gives the sum of the surprise times the term's correlations, and leaves minus that times its slopes in scratch. */
static double weigh_surprise(Evidence *evidence, size_t term) {
    size_t rows = evidence->places.count;
    double sum = 0;
    for (size_t row = 0; row < rows; row++) {
        const double *surprises = matrix_row(evidence->square, row);
        const double *correlations = matrix_row(evidence->correlations[term], row);
        const double *slopes = matrix_row(evidence->slopes[term], row);
        double *across = matrix_row(evidence->scratch, row);
        double *down = evidence->scratch.values + row;
        double beside = 0;
        for (size_t i = row + 1; i < rows; i++) {
            beside += surprises[i] * correlations[i];
            across[i] = down[i * evidence->scratch.stride] = surprises[i] * slopes[i];
        }
        across[row] = 0;
        sum -= surprises[row] + 2 * beside;
    }
    return sum;
}

static void add_term_gradient(Evidence *evidence, const double *hyperparameters, size_t term, double *gradient) {
    const GpShape *shape = evidence->shape;
    const Places *places = &evidence->places;
    size_t width = shape->encoding.features.count;
    double variance = term_variance(hyperparameters, term);
    gradient[AMPLITUDES_AT + term] += variance * weigh_surprise(evidence, term);
    matrix_clear(evidence->pulls, round_up(shape->dimensions + 1, TILE));
    for (size_t top = 0; top <= shape->dimensions; top += TILE)
        for (size_t left = 0; left < places->padded; left += TILE)
            host_kernels()->subtract_products(matrix_from(evidence->pulls, top, left),
                                              matrix_from(places->rows[term], 0, top),
                                              matrix_from(evidence->scratch, 0, left), places->count);
    const double *totals = matrix_row(evidence->pulls, shape->dimensions);
    for (size_t feature = 0; feature < width; feature++) {
        const double *coordinates = matrix_row(places->columns[term], shape->dimension_of[feature]);
        const double *pulls = matrix_row(evidence->pulls, shape->dimension_of[feature]);
        double sum = 0;
        for (size_t row = 0; row < places->count; row++)
            sum += (coordinates[row] * totals[row] - pulls[row]) * evidence->features[row * width + feature];
        sum *= 2 * variance * feature_weight(shape, hyperparameters, term, feature);
        gradient[scale_at(shape, term, shape->encoding.features.items[feature].input)] += sum;
        gradient[stretch_at(shape, feature)] += sum;
    }
}

double evidence_against(void *context, const double *hyperparameters, double *gradient) {
    Evidence *evidence = context;
    memset(gradient, 0, hyperparameter_count(evidence->shape) * sizeof *gradient);
    places_set(&evidence->places, evidence->shape, hyperparameters, evidence->features);
    fill_covariance(evidence, hyperparameters);
    if (!covariance_factor(evidence->square, &evidence->places, hyperparameters))
        return INFINITY;
    double value = misfit(evidence, hyperparameters, gradient);
    for (size_t term = 0; term < TERMS; term++)
        add_term_gradient(evidence, hyperparameters, term, gradient);
    return value + hyperparameters_penalty(evidence->shape, hyperparameters, gradient);
}
