/* The expected improvement of a design, or with several objectives its expected hypervolume improvement.
 *
 * Objectives and constraints are any expressions, so the expectation is a sum over fixed draws of the predicted
 * metrics, each put through those expressions. A draw that breaks a constraint gains nothing. */
#pragma once

#include "study/surrogate/incumbents.h"
#include "study/surrogate/posterior.h"
#include "study/surrogate/predicted_design.h"

typedef struct {
    Incumbents *incumbents;
    PredictedDesign predicted;
    size_t metrics;
    size_t draws;
    double *deviates; /* draw after draw */
    double *weights;
    double *values; /* scratch */
} ExpectedImprovement;

/* Takes the standing over. */
ExpectedImprovement expected_improvement_new(const Surrogate *surrogate, Incumbents *incumbents, Random *random);
void expected_improvement_free(ExpectedImprovement *improvement);

/* The design is the posterior's at that index. One that promises nothing is below zero, the more so the worse it is
 * predicted to be, which gives a climb a slope to follow. */
double expected_improvement_of(ExpectedImprovement *improvement, const Posterior *posterior, size_t index,
                               const Design *design);
/* Supposes that the design will turn out as expected, so that the rest of a batch goes elsewhere. */
void expected_improvement_add_pending(ExpectedImprovement *improvement, Posterior *posterior, size_t index,
                                      const Design *design);
