/* From the values at the first picks of a plan to their mean over the whole window. The mean is linear in the values,
 * so designs simulated at the same picks share their luck, and most of it cancels between them. */
#pragma once

#include "simulation/sampling/plan.h"

typedef struct Estimator Estimator;

/* At least one pick. The plan must outlive the estimator. */
Estimator *estimator_new(const Plan *plan, size_t picks, double confidence);
void estimator_free(Estimator *estimator);

/* Takes a value per instruction for each pick, in the plan's order. */
Estimate estimator_mean(const Estimator *estimator, const double *values);

/* Both have one for each pick. */
typedef struct {
    const double *cpis;
    const double *halved; /* with half the warm-up; NaN where that was not tried */
} SampledCpis;

/* The mean, with the allowances for warming and for stretches that no checkpoint resembles. */
Estimate estimator_cpi(const Estimator *estimator, SampledCpis cpis);
Estimate estimator_cpi_ratio(const Estimator *estimator, SampledCpis above, SampledCpis below);

/* The margin of the CPI that would be left however many picks there were, as a part of it. */
typedef struct {
    double total;          /* with only as much of what the probes show as is certain, */
    double likely;         /* and with all of it */
    double of_checkpoints; /* for they are themselves only a sample of the run */
    double of_warming;
    size_t picks; /* from which it was judged */
} LeastError;

/* Zero until there is an interval. */
LeastError estimator_least_error(const Estimator *estimator, SampledCpis cpis);
/* Whether the error wanted is out of reach, and more picks are not worth their time. */
bool is_near_least_error(LeastError least, double reached, double wanted);
