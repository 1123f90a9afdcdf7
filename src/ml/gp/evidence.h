/* How well a Gaussian process's hyperparameters explain some rows. */
#pragma once

#include "ml/gp/covariance.h"

typedef struct Evidence Evidence;

/* Keeps the pointers. The targets are on the shape's scale. */
Evidence *evidence_new(const GpShape *shape, const double *features, const double *targets, size_t rows);
void evidence_free(Evidence *evidence);

/* An Objective: minus the logarithm of the marginal likelihood times the prior. */
double negative_log_posterior(void *evidence, const double *hyperparameters, double *gradient);
