/* The acquisition function, and the surrogate's posterior from which it is computed. */
#pragma once

#include "ml/regression/belief.h"
#include "study/surrogate/incumbents.h"
#include "study/surrogate/predicted_design.h"
#include "study/surrogate/surrogate.h"

/* What a surrogate expects of a list of designs, while a batch is being picked from them. */
typedef struct {
    const Surrogate *surrogate;
    size_t count;
    double *chances;  /* of being sound */
    Belief **beliefs; /* for each metric, if the posterior has uncertainty */
    double *scales;   /* of the beliefs, as surrogate_scales gives them */
    double *values;   /* if it has none */
} Posterior;

/* Only a Gaussian process gives uncertainty. Without it, each design is taken to be exactly as predicted. */
Posterior posterior_new(const Surrogate *surrogate, const Design *const *designs, size_t count, bool has_uncertainty);
void posterior_free(Posterior *posterior);

/* The design's metrics, if each lies so many deviations from what is expected; NULL for none. */
void posterior_values(const Posterior *posterior, size_t design, const double *deviates, double *values);
/* Conditions on a pending evaluation of the design, which lowers the uncertainty near it. */
void posterior_add_pending(Posterior *posterior, size_t design);

/* The expected improvement of a design, or with several objectives its expected hypervolume improvement.
 *
 * Objectives and constraints are any expressions, so the expectation is a sum over fixed draws of the predicted
 * metrics, each put through those expressions. A draw that breaks a constraint gains nothing. */
typedef struct {
    Incumbents *incumbents;
    PredictedDesign predicted;
    size_t metrics;
    size_t draws;
    double *deviates; /* draw after draw */
    double *weights;
    double *values; /* scratch */
} ExpectedImprovement;

/* Takes the incumbents over. */
ExpectedImprovement expected_improvement_new(const Surrogate *surrogate, Incumbents *incumbents, Random *random);
void expected_improvement_free(ExpectedImprovement *improvement);

/* The design is the posterior's at that index. One with no expected improvement scores below zero, the more so the
 * worse it is predicted to be, which gives hill climbing a slope to follow. */
double expected_improvement_of(ExpectedImprovement *improvement, const Posterior *posterior, size_t index,
                               const Design *design);
/* Takes a pending design's result to be its posterior mean, so that the rest of a batch goes elsewhere. */
void expected_improvement_add_pending(ExpectedImprovement *improvement, Posterior *posterior, size_t index,
                                      const Design *design);
