/* The expected improvement of a design, or with several objectives its expected hypervolume improvement.
 *
 * Objectives and constraints are any expressions, so the expectation is a sum over fixed draws of the predicted
 * metrics, each put through those expressions. A draw that breaks a constraint gains nothing. */
#pragma once

#include "study/surrogate/incumbents.h"
#include "study/surrogate/posterior.h"
#include "study/surrogate/predicted_design.h"

typedef struct {
    Standing *standing;
    Supposition supposition;
    size_t metrics;
    size_t draws;
    double *deviates; /* draw after draw */
    double *weights;
    double *values; /* scratch */
} Promise;

/* Takes the standing over. */
Promise promise_new(const Surrogate *surrogate, Standing *standing, Random *random);
void promise_free(Promise *promise);

/* The design is the outlook's at that index. One that promises nothing is below zero, the more so the worse it is
 * predicted to be, which gives a climb a slope to follow. */
double promise_of(Promise *promise, const Outlook *outlook, size_t index, const Design *design);
/* Supposes that the design will turn out as expected, so that the rest of a batch goes elsewhere. */
void promise_add_pending(Promise *promise, Outlook *outlook, size_t index, const Design *design);
