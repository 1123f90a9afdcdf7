/* Block kriging, also called Bayesian quadrature: the weighted mean of some picks that best predicts the mean over the
 * window, given their covariance. The weights and the picks depend only on the features, and so serve every design. */
#pragma once

#include "base/math/random.h"
#include "simulation/sampling/population.h"

typedef struct Kriging Kriging;

/* Chooses `count` different members, so that the first few of them, however many, tell much about the mean. The
 * population and the picks must outlive it. Any thread may use it. */
Kriging *kriging_new(const Population *population, Random *random, size_t *picks, size_t count);
void kriging_free(Kriging *kriging);

/* For the first so many picks. Variances are those that the covariance expects, and so are right only up to a factor.
 */
typedef struct {
    const Kriging *kriging;
    size_t count;
    double *weights;            /* they sum to 1, and a few may be negative */
    double *held_out_variances; /* of each pick's miss, when the others predict it */
    double variance;            /* of the weighted mean's miss */
} KrigingFit;

KrigingFit kriging_fit(Kriging *kriging, size_t count);
void kriging_fit_free(KrigingFit *fit);

/* Takes a value for each pick, less any typical one, and gives each one's miss when the others predict it. */
void kriging_misses(const KrigingFit *fit, const double *values, double *misses);
/* From the same values, a pick's miss when only those before it predict it, in expected standard deviations. */
double kriging_innovation(const KrigingFit *fit, const double *values, size_t pick);
/* From the misses, what a unit of the trait adds to the value. */
double kriging_slope(const KrigingFit *fit, const double *misses, size_t trait);
