/* How well a Gaussian process's hyperparameters explain some rows. */
#pragma once

#include "ml/gp/covariance.h"

typedef struct Evidence Evidence;

/* Keeps the pointers. The targets are on the shape's scale. */
Evidence *evidence_new(const GpShape *shape, const double *features, const double *targets, size_t rows);
void evidence_free(Evidence *evidence);

/* Minus the logarithm of the marginal likelihood times the prior, which need not be finite. Fills in the gradient. */
double negative_log_posterior(Evidence *evidence, const double *hyperparameters, double *gradient);
/* Improves the hyperparameters by L-BFGS, until several steps in a row gain less than `tolerance` or a step ends with
 * the evaluations used up. */
void evidence_maximize(Evidence *evidence, double *hyperparameters, size_t evaluations, double tolerance);
