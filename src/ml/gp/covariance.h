/* The shape of a Gaussian process, and what its hyperparameters mean.
 *
 * The covariance is a constant, plus noise, plus several Matern 5/2 terms, each with its own amplitude and its own
 * length scale for every input: a simulator's time is a sum of parts that each depend on a few parameters. The terms
 * share a stretching of each input, piece by piece, which learns where a resource stops mattering. The target is warped
 * by a power (Box and Cox), which learns whether effects add up in it, in its logarithm or in its reciprocal. */
#pragma once

#include "ml/encoding.h"
#include "ml/gp/matrix.h"
#include "ml/target_scale.h"

#include <stdint.h>

/* Saved models depend on these three. The least noise keeps the matrix positive definite in floating point. */
enum { TERMS = 3 };
#define CONSTANT_VARIANCE 4.0
#define LEAST_NOISE 1e-7

typedef struct {
    Encoding encoding;
    TargetScale scale;
    size_t *dimension_of; /* each feature's: an input's stretches share one, and a choice's levels have one each */
    size_t dimensions;
} GpShape;

/* From the encoding. */
void shape_find_dimensions(GpShape *shape);
void shape_free(GpShape *shape);

/* Where each hyperparameter stands in their list. All but the power are logarithms. */
enum { NOISE_AT, POWER_AT, AMPLITUDES_AT, SCALES_AT = AMPLITUDES_AT + TERMS };

static inline size_t scale_at(const GpShape *shape, size_t term, size_t input) {
    return SCALES_AT + term * shape->encoding.input_count + input;
}

static inline size_t stretch_at(const GpShape *shape, size_t feature) {
    return scale_at(shape, TERMS, 0) + feature;
}

static inline size_t hyperparameter_count(const GpShape *shape) {
    return stretch_at(shape, shape->encoding.features.count);
}

/* To be freed. */
double *hyperparameters_initial(const GpShape *shape, uint64_t seed);
/* Minus the logarithm of their prior, but for a constant. Adds to the gradient. */
double hyperparameters_penalty(const GpShape *shape, const double *hyperparameters, double *gradient);

double term_variance(const double *hyperparameters, size_t term);
double noise_variance(const double *hyperparameters);
/* Of the function at any one point, noise aside. */
double prior_variance(const double *hyperparameters);
double feature_weight(const GpShape *shape, const double *hyperparameters, size_t term, size_t feature);

/* Rows of features, scaled so that each term is a function of plain distance.
 *
 * A point p is kept as the row (-2p, 1, |p|^2) and as the column (p, |p|^2, 1). The squared distance between two points
 * is then the dot product of one's row and the other's column. */
typedef struct {
    size_t count;
    size_t padded; /* to a whole tile */
    Matrix rows[TERMS];
    Matrix columns[TERMS];
} ScaledInputs;

ScaledInputs scaled_inputs_new(const GpShape *shape, size_t count);
void scaled_inputs_set(ScaledInputs *scaled_inputs, const GpShape *shape, const double *hyperparameters,
                       const double *features);
void scaled_inputs_free(ScaledInputs *scaled_inputs);

/* So many columns of one term stay in the host's first cache while many rows are set against them. */
enum { COLUMN_BLOCK = 64 };

/* One term's correlations of one of `these` with those of `others` from `first` on, and their slopes. */
void correlate(const GpShape *shape, size_t term, const ScaledInputs *these, size_t index, const ScaledInputs *others,
               size_t first, size_t length, double *correlations, double *slopes);

/* For each term, laid out as the covariances are. */
typedef struct {
    Matrix correlations[TERMS];
    Matrix slopes[TERMS];
} CovarianceParts;

/* The covariances of `these`, a row each, with `others`, noise aside. If the two are the same, only the tiles on and
 * above the diagonal are filled. `parts` may be NULL. */
void covariance_fill(const GpShape *shape, const double *hyperparameters, const ScaledInputs *these,
                     const ScaledInputs *others, Matrix result, const CovarianceParts *parts);
/* Adds the noise to a covariance matrix, makes its padding harmless, and factors it. */
bool covariance_factor(Matrix matrix, const ScaledInputs *scaled_inputs, const double *hyperparameters);

/* The warped target, from the target's scale and back. Beyond the examples' range the warp goes straight on. */
typedef struct {
    double value;
    double slope;    /* by the scaled target */
    double by_power; /* the derivative, within the range */
} Warped;

Warped warp(const GpShape *shape, const double *hyperparameters, double scaled);
double unwarp(const GpShape *shape, const double *hyperparameters, double warped);
