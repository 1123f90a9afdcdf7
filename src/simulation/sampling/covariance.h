/* How alike the CPIs of two checkpoints are expected to be, on a design of which nothing is known yet.
 *
 * A checkpoint's CPI is taken to be the sum of three parts:
 * - a cost for each trait, which is the same all through the run;
 * - a part that it shares with checkpoints of similar code and behaviour, since a miss costs ten times as much in a
 *   chase of pointers as in a scan;
 * - noise of its own.
 * The last two grow with its scale. Only the ratios between the parts are assumed: their size comes from the samples.
 */
#pragma once

#include "simulation/sampling/population.h"

typedef struct Covariance Covariance;

/* The population must outlive it. */
Covariance *covariance_new(const Population *population);
void covariance_free(Covariance *covariance);

/* Gives that of one member with each member. */
void covariance_column(const Covariance *covariance, size_t member, double *column);
double covariance_of_member(const Covariance *covariance, size_t member);
/* That of each member with the mean that is wanted, and that mean's own variance. In this mean, the traits have their
 * values over the whole window, and the rest is averaged over the checkpoints. */
const double *covariance_with_mean(const Covariance *covariance);
double covariance_of_mean(const Covariance *covariance);
/* The variance of a trait's cost, in the population's units. */
double covariance_of_slope(const Covariance *covariance, size_t trait);

/* With eight sums side by side, so that it is quick, and the same for any width of vector. */
static inline double dot_product(const double *a, const double *b, size_t count) {
    double sums[8] = {0};
    size_t i = 0;
    for (; i + 8 <= count; i += 8)
        for (size_t lane = 0; lane < 8; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    double sum = sums[0] + sums[4] + (sums[1] + sums[5]) + (sums[2] + sums[6] + (sums[3] + sums[7]));
    for (; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}
