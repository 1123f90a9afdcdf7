#include "ml/anova.h"

#include "base/math/statistics.h"

#include <math.h>

static double sum_of_squares(const OrthogonalArray *array, size_t factor, const double *responses, double mean) {
    Moments levels[MOST_ARRAY_LEVELS] = {0};
    for (size_t run = 0; run < array->runs; run++)
        moments_add(&levels[array_level(array, run, factor)], isfinite(responses[run]) ? responses[run] - mean : 0);
    double sum = 0;
    for (size_t i = 0; i < MOST_ARRAY_LEVELS; i++)
        sum += levels[i].count * levels[i].mean * levels[i].mean;
    return sum;
}

void anova_contributions(const OrthogonalArray *array, const double *responses, double *shares) {
    Moments all = {0};
    for (size_t run = 0; run < array->runs; run++)
        if (isfinite(responses[run]))
            moments_add(&all, responses[run]);
    double total = 0;
    for (size_t factor = 0; factor < array->factors; factor++) {
        shares[factor] = sum_of_squares(array, factor, responses, all.mean);
        total += shares[factor];
    }
    for (size_t factor = 0; total > 0 && factor < array->factors; factor++)
        shares[factor] /= total;
}
