#include "base/math/statistics.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

Estimate estimate_within(double value, double margin) {
    return (Estimate){value, value - margin, value + margin};
}

double estimate_margin(Estimate estimate) {
    return fmax(estimate.high - estimate.value, estimate.value - estimate.low);
}

void moments_add(Moments *moments, double value) {
    double distance = value - moments->mean;
    moments->count++;
    moments->mean += distance / moments->count;
    moments->squares += distance * (value - moments->mean);
}

double moments_variance(const Moments *moments) {
    return moments->count > 1 ? moments->squares / (moments->count - 1) : NAN;
}

void variance_add(VarianceTerms *terms, double term) {
    terms->sum += term;
    terms->squares += term * term;
}

/* The square of a normal variable has a mean square of three times its squared mean. */
double variance_freedom(const VarianceTerms *terms) {
    return terms->squares > 0 ? 3 * terms->sum * terms->sum / terms->squares : INFINITY;
}

double student_margin(double variance, double freedom, double confidence) {
    if (!(freedom >= 1))
        return NAN;
    double tail = (1 - confidence) / 2;
    return sqrt(variance) * (freedom > 1e6 ? gsl_cdf_ugaussian_Qinv(tail) : gsl_cdf_tdist_Qinv(tail, freedom));
}
