/* A Gaussian process with given hyperparameters, which has seen some rows. Its numbers are warped targets. */
#pragma once

#include "ml/gp/covariance.h"

typedef struct {
    const GpShape *shape;
    double *hyperparameters;
    ScaledInputs scaled_inputs;
    double *weights; /* of each row's covariance, in the mean */
    Matrix factor;   /* of the rows' covariance; needed only for variances */
} GaussianProcess;

/* Takes over the hyperparameters. */
GaussianProcess process_new(const GpShape *shape, double *hyperparameters, const double *features, size_t rows);
void process_free(GaussianProcess *process);

/* False if the covariance is too near to singular. */
bool process_factor(GaussianProcess *process);
/* Factors and finds the weights, for targets on the shape's scale. Also predicts each row from the others alone; the
 * variances include the noise. */
void process_condition(GaussianProcess *process, const double *targets, double *left_out_means,
                       double *left_out_variances);

/* There are at most COLUMN_BLOCK others. The means are as long as their padded scaled inputs. */
void process_means(const GaussianProcess *process, const ScaledInputs *others, double *means);
/* Each of the process's rows against each of the others. Free the values. */
Matrix process_covariances(const GaussianProcess *process, const ScaledInputs *others);
/* Turns the covariances into their part in the variances, which leave out the noise and are laid out as the means. */
void process_variances(const GaussianProcess *process, Matrix covariances, const ScaledInputs *others,
                       double *variances);
