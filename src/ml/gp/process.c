#include "ml/gp/process.h"

#include <math.h>
#include <string.h>

GaussianProcess process_new(const GpShape *shape, double *hyperparameters, const double *features, size_t rows) {
    GaussianProcess process = {
        .shape = shape, .hyperparameters = hyperparameters, .scaled_inputs = scaled_inputs_new(shape, rows)};
    scaled_inputs_set(&process.scaled_inputs, shape, hyperparameters, features);
    return process;
}

void process_free(GaussianProcess *process) {
    free(process->hyperparameters);
    scaled_inputs_free(&process->scaled_inputs);
    free(process->weights);
    free(process->factor.values);
}

bool process_factor(GaussianProcess *process) {
    const ScaledInputs *scaled_inputs = &process->scaled_inputs;
    free(process->factor.values);
    process->factor = matrix_new(scaled_inputs->padded, scaled_inputs->padded);
    covariance_fill(process->shape, process->hyperparameters, scaled_inputs, scaled_inputs, process->factor, NULL);
    return covariance_factor(process->factor, scaled_inputs, process->hyperparameters);
}

void process_condition(GaussianProcess *process, const double *targets, double *left_out_means,
                       double *left_out_variances) {
    size_t size = process->scaled_inputs.padded;
    /* Rows that the hyperparameters were not tuned on may need more noise to tell them apart. */
    while (!process_factor(process))
        process->hyperparameters[NOISE_AT] += 1;
    Matrix inverse = matrix_new(size, size);
    double *warped = allocate(size, sizeof *warped);
    double *precisions = allocate(size, sizeof *precisions);
    for (size_t row = 0; row < process->scaled_inputs.count; row++)
        warped[row] = warp(process->shape, process->hyperparameters, targets[row]).value;
    process->weights = allocate(size, sizeof *process->weights);
    matrix_invert_factor(process->factor, size, inverse);
    matrix_apply_inverse(inverse, size, warped, process->weights);
    for (size_t row = 0; row < size; row++)
        host_kernels()->add_products(precisions, matrix_row(inverse, row), matrix_row(inverse, row),
                                     round_up(row + 1, TILE));
    for (size_t row = 0; row < process->scaled_inputs.count; row++) {
        left_out_means[row] = warped[row] - process->weights[row] / precisions[row];
        left_out_variances[row] = 1 / precisions[row];
    }
    free(inverse.values);
    free(warped);
    free(precisions);
}

Matrix process_covariances(const GaussianProcess *process, const ScaledInputs *others) {
    Matrix covariances = matrix_new(process->scaled_inputs.padded, others->padded);
    covariance_fill(process->shape, process->hyperparameters, &process->scaled_inputs, others, covariances, NULL);
    return covariances;
}

void process_means(const GaussianProcess *process, const ScaledInputs *others, double *means) {
    const ScaledInputs *own = &process->scaled_inputs;
    double correlations[COLUMN_BLOCK];
    double slopes[COLUMN_BLOCK];
    double constant = 0;
    for (size_t row = 0; row < own->count; row++)
        constant += CONSTANT_VARIANCE * process->weights[row];
    for (size_t i = 0; i < others->padded; i++)
        means[i] = constant;
    for (size_t term = 0; term < TERMS; term++) {
        double variance = term_variance(process->hyperparameters, term);
        for (size_t row = 0; row < own->count; row++) {
            correlate(process->shape, term, own, row, others, 0, others->padded, correlations, slopes);
            host_kernels()->add_scaled(means, correlations, variance * process->weights[row], others->padded);
        }
    }
}

void process_variances(const GaussianProcess *process, Matrix covariances, const ScaledInputs *others,
                       double *variances) {
    const Kernels *kernels = host_kernels();
    matrix_solve(process->factor, process->scaled_inputs.padded, covariances, others->padded);
    memset(variances, 0, others->padded * sizeof *variances);
    for (size_t row = 0; row < process->scaled_inputs.count; row++)
        kernels->add_products(variances, matrix_row(covariances, row), matrix_row(covariances, row), others->padded);
    double prior = prior_variance(process->hyperparameters);
    for (size_t i = 0; i < others->padded; i++)
        variances[i] = fmax(prior - variances[i], 0);
}
