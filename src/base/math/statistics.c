#include "base/math/statistics.h"

#include "base/math/gsl_errors.h"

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
    /* Where its iteration fails, GSL gives NaN. */
    suspend_gsl_handler();
    double quantile = freedom > 1e6 ? gsl_cdf_ugaussian_Qinv(tail) : gsl_cdf_tdist_Qinv(tail, freedom);
    resume_gsl_handler();
    return sqrt(variance) * quantile;
}

/* Rounding the running sum, and not each value, leaves nothing over. */
bool apportion(uint64_t *values, size_t count, uint64_t total) {
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    unsigned __int128 so_far = 0;
    uint64_t given = 0;
    for (size_t i = 0; sum && i < count; i++) {
        so_far += values[i];
        values[i] = (uint64_t)((so_far * total + sum / 2) / sum) - given;
        given += values[i];
    }
    return sum > 0;
}
