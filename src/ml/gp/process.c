#include "ml/gp/process.h"

#include <math.h>
#include <string.h>

GaussianProcess process_new(const GpShape *shape, double *hyperparameters, const double *features, size_t rows) {
    GaussianProcess process = {.shape = shape, .hyperparameters = hyperparameters, .places = places_new(shape, rows)};
    places_set(&process.places, shape, hyperparameters, features);
    return process;
}

void process_free(GaussianProcess *process) {
    free(process->hyperparameters);
    places_free(&process->places);
    free(process->weights);
    free(process->factor.values);
}

bool process_factor(GaussianProcess *process) {
    const Places *places = &process->places;
    free(process->factor.values);
    process->factor = matrix_new(places->padded, places->padded);
    Matrix work = matrix_new(2, places->padded);
    for (size_t row = 0; row < places->count; row++) {
        size_t first = row / TILE * TILE;
        covariance_row(process->shape, process->hyperparameters, places, row, places, first,
                       matrix_row(process->factor, row) + first, work);
    }
    free(work.values);
    return covariance_factor(process->factor, places, process->hyperparameters);
}

void process_condition(GaussianProcess *process, const double *targets, double *left_out_means,
                       double *left_out_variances) {
    size_t size = process->places.padded;
    /* Rows that the hyperparameters were not tuned on may need more noise to tell them apart. */
    while (!process_factor(process))
        process->hyperparameters[NOISE_AT] += 1;
    Matrix inverse = matrix_new(size, size);
    double *bent = allocate(size, sizeof *bent);
    double *precisions = allocate(size, sizeof *precisions);
    for (size_t row = 0; row < process->places.count; row++)
        bent[row] = bend(process->shape, process->hyperparameters, targets[row]).value;
    process->weights = allocate(size, sizeof *process->weights);
    matrix_invert_factor(process->factor, size, inverse);
    matrix_apply_inverse(inverse, size, bent, process->weights);
    for (size_t row = 0; row < size; row++)
        host_kernels()->add_squares(precisions, matrix_row(inverse, row), round_up(row + 1, TILE));
    for (size_t row = 0; row < process->places.count; row++) {
        left_out_means[row] = bent[row] - process->weights[row] / precisions[row];
        left_out_variances[row] = 1 / precisions[row];
    }
    free(inverse.values);
    free(bent);
    free(precisions);
}

Matrix process_covariances(const GaussianProcess *process, const Places *others) {
    Matrix covariances = matrix_new(process->places.padded, others->padded);
    Matrix work = matrix_new(2, others->padded);
    for (size_t row = 0; row < process->places.count; row++)
        covariance_row(process->shape, process->hyperparameters, &process->places, row, others, 0,
                       matrix_row(covariances, row), work);
    free(work.values);
    return covariances;
}

void process_means(const GaussianProcess *process, Matrix covariances, const Places *others, double *means) {
    const Kernels *kernels = host_kernels();
    memset(means, 0, others->padded * sizeof *means);
    for (size_t row = 0; row < process->places.count; row++)
        kernels->add_scaled(means, matrix_row(covariances, row), process->weights[row], others->padded);
}

void process_variances(const GaussianProcess *process, Matrix covariances, const Places *others, double *variances) {
    const Kernels *kernels = host_kernels();
    matrix_solve(process->factor, process->places.padded, covariances, others->padded);
    memset(variances, 0, others->padded * sizeof *variances);
    for (size_t row = 0; row < process->places.count; row++)
        kernels->add_squares(variances, matrix_row(covariances, row), others->padded);
    double prior = prior_variance(process->hyperparameters);
    for (size_t i = 0; i < others->padded; i++)
        variances[i] = fmax(prior - variances[i], 0);
}
