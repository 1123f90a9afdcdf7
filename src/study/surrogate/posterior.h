/* What a surrogate expects of a list of designs, while a batch is being picked from them. */
#pragma once

#include "ml/regression/belief.h"
#include "study/surrogate/surrogate.h"

typedef struct {
    const Surrogate *surrogate;
    size_t count;
    double *chances;  /* of being sound */
    Belief **beliefs; /* for each metric, if the posterior has doubts */
    double *scales;   /* of the beliefs, as surrogate_scales gives them */
    double *values;   /* if it has none */
} Posterior;

/* Only a Gaussian process can have doubts. Without them, each design is taken to be just as predicted. */
Posterior posterior_new(const Surrogate *surrogate, const Design *const *designs, size_t count, bool has_uncertainty);
void posterior_free(Posterior *posterior);

/* The design's metrics, if each lies so many deviations from what is expected; NULL for none. */
void posterior_values(const Posterior *posterior, size_t design, const double *deviates, double *values);
/* Supposes that the design will be evaluated, which lessens the doubts round it. */
void posterior_add_pending(Posterior *posterior, size_t design);
