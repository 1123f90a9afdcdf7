/* What a Gaussian process believes about one target at a fixed list of candidates, for choosing a batch of them.
 *
 * The belief is normal on the process's own scale, a rising function of the target such as its logarithm. */
#pragma once

#include "ml/regression/regressor.h"

typedef struct Belief Belief;

/* The model is of kind gp or auto, and outlives the belief; NULL if it holds no Gaussian process. For n examples this
 * takes n * n / 2 multiplications and 9 * n bytes a candidate, so offer thousands of them rather than millions. */
Belief *belief_new(const Regressor *model, size_t target, const double *values, size_t candidates, size_t threads);
void belief_free(Belief *belief);

/* One for each candidate, on the process's scale. */
const double *belief_means(const Belief *belief);
const double *belief_deviations(const Belief *belief);

/* Supposes that the candidate will turn out as expected: the means stay, and the deviations shrink round it. Takes n
 * multiplications a candidate. */
void belief_add_pending(Belief *belief, size_t candidate);

/* From the target's units to the process's scale, and back. Below the scale's domain lies minus infinity. */
double belief_to_scale(const Belief *belief, double target);
double belief_from_scale(const Belief *belief, double scaled);
