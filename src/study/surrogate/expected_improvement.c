#include "study/surrogate/expected_improvement.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { DRAWS_FOR_ONE_METRIC = 24, DRAWS_FOR_MORE = 48 };

/* A Latin hypercube. Gains lie in the tails, so it is drawn too wide and weighted back; less so for many metrics, where
 * a few draws would take all the weight. */
static void draw_deviates(ExpectedImprovement *promise, Random *random) {
    size_t metrics = promise->metrics;
    double width = 1 + 0.6 / sqrt((double)metrics);
    for (size_t metric = 0; metric < metrics; metric++) {
        double *column = promise->deviates + metric;
        for (size_t i = 0; i < promise->draws; i++) {
            size_t other = random_below(random, i + 1);
            column[i * metrics] = column[other * metrics];
            column[other * metrics] = width * gsl_cdf_ugaussian_Pinv(((double)i + 0.5) / (double)promise->draws);
        }
    }
    double total = 0;
    for (size_t i = 0; i < promise->draws; i++) {
        double squares = 0;
        for (size_t metric = 0; metric < metrics; metric++)
            squares += pow(promise->deviates[i * metrics + metric], 2);
        promise->weights[i] = exp(-squares / 2 * (1 - 1 / (width * width)));
        total += promise->weights[i];
    }
    for (size_t i = 0; i < promise->draws; i++)
        promise->weights[i] /= total;
}

ExpectedImprovement expected_improvement_new(const Surrogate *surrogate, Incumbents *standing, Random *random) {
    size_t metrics = surrogate_metric_count(surrogate);
    size_t draws = metrics == 1 ? DRAWS_FOR_ONE_METRIC : DRAWS_FOR_MORE;
    ExpectedImprovement promise = {
        .standing = standing,
        .supposition = predicted_design_new(surrogate->coding->space, &surrogate->unknowns),
        .metrics = metrics,
        .draws = draws,
        .deviates = allocate(draws * metrics, sizeof(double)),
        .weights = allocate(draws, sizeof(double)),
        .values = allocate(metrics, sizeof(double)),
    };
    draw_deviates(&promise, random);
    return promise;
}

void expected_improvement_free(ExpectedImprovement *promise) {
    incumbents_free(promise->standing);
    predicted_design_free(&promise->supposition);
    free(promise->deviates);
    free(promise->weights);
    free(promise->values);
}

static bool is_feasible_at(ExpectedImprovement *promise, const Posterior *posterior, size_t index,
                           const double *deviates) {
    posterior_values(posterior, index, deviates, promise->values);
    return predicted_design_judge(&promise->supposition, promise->values);
}

static double gain_at(ExpectedImprovement *promise, const Posterior *posterior, size_t index, const double *deviates) {
    bool is_feasible = is_feasible_at(promise, posterior, index, deviates);
    return is_feasible ? incumbents_gain(promise->standing, promise->supposition.costs) : 0;
}

static double expected_gain(ExpectedImprovement *promise, const Posterior *posterior, size_t index) {
    if (!posterior->beliefs)
        return posterior->chances[index] < 0.5 ? 0 : gain_at(promise, posterior, index, NULL);
    double sum = 0;
    for (size_t i = 0; i < promise->draws; i++)
        sum += promise->weights[i] * gain_at(promise, posterior, index, promise->deviates + i * promise->metrics);
    return sum * posterior->chances[index];
}

double expected_improvement_of(ExpectedImprovement *promise, const Posterior *posterior, size_t index,
                               const Design *design) {
    predicted_design_take(&promise->supposition, design);
    double gain = expected_gain(promise, posterior, index);
    if (gain > 0)
        return gain;
    if (posterior->chances[index] < 0.5 || !is_feasible_at(promise, posterior, index, NULL))
        return -INFINITY;
    return -incumbents_shortfall(promise->standing, promise->supposition.costs);
}

void expected_improvement_add_pending(ExpectedImprovement *promise, Posterior *posterior, size_t index,
                                      const Design *design) {
    predicted_design_take(&promise->supposition, design);
    if (posterior->chances[index] >= 0.5 && is_feasible_at(promise, posterior, index, NULL))
        incumbents_add(promise->standing, promise->supposition.costs);
    posterior_add_pending(posterior, index);
}
