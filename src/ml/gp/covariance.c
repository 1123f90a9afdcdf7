#include "ml/gp/covariance.h"

#include "base/math/random.h"
#include "base/numbers.h"

#include <math.h>

void shape_find_dimensions(GpShape *shape) {
    const Feature *features = shape->encoding.features.items;
    shape->dimension_of = allocate(shape->encoding.features.count, sizeof *shape->dimension_of);
    shape->dimensions = 0;
    for (size_t i = 0; i < shape->encoding.features.count; i++) {
        shape->dimensions += i == 0 || features[i].from == 0;
        shape->dimension_of[i] = shape->dimensions - 1;
    }
}

void shape_free(GpShape *shape) {
    encoding_free(&shape->encoding);
    free(shape->dimension_of);
}

typedef struct {
    double mean;
    double deviation;
} Normal;

/* More inputs start with longer length scales, so that rows lie about as far apart. */
static Normal prior_of(const GpShape *shape, size_t index) {
    if (index == NOISE_AT)
        return (Normal){-3, 2};
    if (index == POWER_AT)
        return (Normal){0, 0.5};
    if (index < SCALES_AT)
        return (Normal){0, 1.5};
    if (index < stretch_at(shape, 0))
        return (Normal){-0.5 - 0.5 * log((double)shape->encoding.input_count), 2.5};
    return (Normal){0, 0.7};
}

/* Each term starts smaller and rougher than the last, and a little at random: terms that start alike stay alike. */
double *hyperparameters_initial(const GpShape *shape, uint64_t seed) {
    double *guess = allocate(hyperparameter_count(shape), sizeof *guess);
    Random random = {seed};
    guess[NOISE_AT] = -2;
    for (size_t term = 0; term < TERMS; term++) {
        guess[AMPLITUDES_AT + term] = -0.7 * (double)term;
        for (size_t input = 0; input < shape->encoding.input_count; input++) {
            size_t index = scale_at(shape, term, input);
            guess[index] = prior_of(shape, index).mean + 0.5 + 0.4 * (double)term + random_unit(&random);
        }
    }
    return guess;
}

double hyperparameters_penalty(const GpShape *shape, const double *hyperparameters, double *gradient) {
    double penalty = 0;
    for (size_t i = 0; i < hyperparameter_count(shape); i++) {
        Normal prior = prior_of(shape, i);
        double distance = (hyperparameters[i] - prior.mean) / prior.deviation;
        penalty += distance * distance / 2;
        gradient[i] += distance / prior.deviation;
    }
    return penalty;
}

double term_variance(const double *hyperparameters, size_t term) {
    return exp(2 * hyperparameters[AMPLITUDES_AT + term]);
}

double noise_variance(const double *hyperparameters) {
    return LEAST_NOISE + exp(2 * hyperparameters[NOISE_AT]);
}

double prior_variance(const double *hyperparameters) {
    double sum = CONSTANT_VARIANCE;
    for (size_t term = 0; term < TERMS; term++)
        sum += term_variance(hyperparameters, term);
    return sum;
}

double feature_weight(const GpShape *shape, const double *hyperparameters, size_t term, size_t feature) {
    size_t input = shape->encoding.features.items[feature].input;
    return exp(hyperparameters[scale_at(shape, term, input)] + hyperparameters[stretch_at(shape, feature)]);
}

ScaledInputs scaled_inputs_new(const GpShape *shape, size_t count) {
    ScaledInputs scaled_inputs = {.count = count, .padded = round_up(count, TILE)};
    for (size_t term = 0; term < TERMS; term++) {
        scaled_inputs.rows[term] = matrix_new(scaled_inputs.padded, shape->dimensions + 2);
        scaled_inputs.columns[term] = matrix_new(shape->dimensions + 2, scaled_inputs.padded);
    }
    return scaled_inputs;
}

void scaled_inputs_set(ScaledInputs *scaled_inputs, const GpShape *shape, const double *hyperparameters,
                       const double *features) {
    size_t width = shape->encoding.features.count;
    for (size_t term = 0; term < TERMS; term++) {
        Matrix columns = scaled_inputs->columns[term];
        matrix_clear(columns, shape->dimensions);
        for (size_t feature = 0; feature < width; feature++) {
            double weight = feature_weight(shape, hyperparameters, term, feature);
            double *coordinates = matrix_row(columns, shape->dimension_of[feature]);
            for (size_t i = 0; i < scaled_inputs->count; i++)
                coordinates[i] += weight * features[i * width + feature];
        }
        for (size_t i = 0; i < scaled_inputs->count; i++) {
            double *row = matrix_row(scaled_inputs->rows[term], i);
            double square = 0;
            for (size_t d = 0; d < shape->dimensions; d++) {
                double coordinate = matrix_row(columns, d)[i];
                row[d] = -2 * coordinate;
                square += coordinate * coordinate;
            }
            row[shape->dimensions] = matrix_row(columns, shape->dimensions + 1)[i] = 1;
            row[shape->dimensions + 1] = matrix_row(columns, shape->dimensions)[i] = square;
        }
    }
}

void scaled_inputs_free(ScaledInputs *scaled_inputs) {
    for (size_t term = 0; term < TERMS; term++) {
        free(scaled_inputs->rows[term].values);
        free(scaled_inputs->columns[term].values);
    }
}

void correlate(const GpShape *shape, size_t term, const ScaledInputs *these, size_t index, const ScaledInputs *others,
               size_t first, size_t length, double *correlations, double *slopes) {
    host_kernels()->matern(matrix_row(these->rows[term], index), matrix_from(others->columns[term], 0, first),
                           shape->dimensions + 2, length, correlations, slopes);
}

void covariance_fill(const GpShape *shape, const double *hyperparameters, const ScaledInputs *these,
                     const ScaledInputs *others, Matrix result, const CovarianceParts *parts) {
    double unkept[2][COLUMN_BLOCK];
    for (size_t left = 0; left < others->padded; left += COLUMN_BLOCK) {
        size_t right = min_u64(left + COLUMN_BLOCK, others->padded);
        size_t rows = these == others ? min_u64(these->count, right) : these->count;
        for (size_t term = 0; term < TERMS; term++) {
            double variance = term_variance(hyperparameters, term);
            for (size_t row = 0; row < rows; row++) {
                size_t first = these == others ? max_u64(left, row / TILE * TILE) : left;
                double *cells = matrix_row(result, row) + first;
                double *correlations = parts ? matrix_row(parts->correlations[term], row) + first : unkept[0];
                double *slopes = parts ? matrix_row(parts->slopes[term], row) + first : unkept[1];
                for (size_t i = 0; term == 0 && i < right - first; i++)
                    cells[i] = CONSTANT_VARIANCE;
                correlate(shape, term, these, row, others, first, right - first, correlations, slopes);
                host_kernels()->add_scaled(cells, correlations, variance, right - first);
            }
        }
    }
}

bool covariance_factor(Matrix matrix, const ScaledInputs *scaled_inputs, const double *hyperparameters) {
    double noise = noise_variance(hyperparameters);
    for (size_t row = 0; row < scaled_inputs->padded; row++) {
        double *cells = matrix_row(matrix, row);
        for (size_t column = row < scaled_inputs->count ? scaled_inputs->count : 0; column < scaled_inputs->padded;
             column++)
            cells[column] = 0;
        cells[row] += row < scaled_inputs->count ? noise : 1;
    }
    return matrix_factor(matrix, scaled_inputs->padded);
}

Warped warp(const GpShape *shape, const double *hyperparameters, double scaled) {
    double power = hyperparameters[POWER_AT];
    double within = fmin(fmax(scaled, shape->scale.low), shape->scale.high);
    if (fabs(power) < 1e-7)
        return (Warped){scaled, 1, within * within / 2};
    double value = expm1(power * within) / power;
    double slope = 1 + power * value;
    return (Warped){value + slope * (scaled - within), slope, (within * slope - value) / power};
}

double unwarp(const GpShape *shape, const double *hyperparameters, double warped) {
    double power = hyperparameters[POWER_AT];
    if (fabs(power) < 1e-7)
        return warped;
    double within =
        fmin(fmax(warped, expm1(power * shape->scale.low) / power), expm1(power * shape->scale.high) / power);
    return log1p(power * within) / power + (warped - within) / (1 + power * within);
}
