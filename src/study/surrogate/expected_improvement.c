#include "study/surrogate/expected_improvement.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { DRAWS_FOR_ONE_METRIC = 24, DRAWS_FOR_MORE = 48 };

/* A Latin hypercube. Gains lie in the tails, so it is drawn too wide and weighted back; less so for many metrics, where
 * a few draws would take all the weight. */
static void draw_deviates(Promise *promise, Random *random) {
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

Promise promise_new(const Surrogate *surrogate, Standing *standing, Random *random) {
    size_t metrics = surrogate_metric_count(surrogate);
    size_t draws = metrics == 1 ? DRAWS_FOR_ONE_METRIC : DRAWS_FOR_MORE;
    Promise promise = {
        .standing = standing,
        .supposition = supposition_new(surrogate->coding->space, &surrogate->unknowns),
        .metrics = metrics,
        .draws = draws,
        .deviates = allocate(draws * metrics, sizeof(double)),
        .weights = allocate(draws, sizeof(double)),
        .values = allocate(metrics, sizeof(double)),
    };
    draw_deviates(&promise, random);
    return promise;
}

void promise_free(Promise *promise) {
    standing_free(promise->standing);
    supposition_free(&promise->supposition);
    free(promise->deviates);
    free(promise->weights);
    free(promise->values);
}

static bool is_feasible_at(Promise *promise, const Outlook *outlook, size_t index, const double *deviates) {
    outlook_values(outlook, index, deviates, promise->values);
    return supposition_judge(&promise->supposition, promise->values);
}

static double gain_at(Promise *promise, const Outlook *outlook, size_t index, const double *deviates) {
    bool is_feasible = is_feasible_at(promise, outlook, index, deviates);
    return is_feasible ? standing_gain(promise->standing, promise->supposition.costs) : 0;
}

static double expected_gain(Promise *promise, const Outlook *outlook, size_t index) {
    if (!outlook->beliefs)
        return outlook->chances[index] < 0.5 ? 0 : gain_at(promise, outlook, index, NULL);
    double sum = 0;
    for (size_t i = 0; i < promise->draws; i++)
        sum += promise->weights[i] * gain_at(promise, outlook, index, promise->deviates + i * promise->metrics);
    return sum * outlook->chances[index];
}

double promise_of(Promise *promise, const Outlook *outlook, size_t index, const Design *design) {
    supposition_take(&promise->supposition, design);
    double gain = expected_gain(promise, outlook, index);
    if (gain > 0)
        return gain;
    if (outlook->chances[index] < 0.5 || !is_feasible_at(promise, outlook, index, NULL))
        return -INFINITY;
    return -standing_shortfall(promise->standing, promise->supposition.costs);
}

void promise_add_pending(Promise *promise, Outlook *outlook, size_t index, const Design *design) {
    supposition_take(&promise->supposition, design);
    if (outlook->chances[index] >= 0.5 && is_feasible_at(promise, outlook, index, NULL))
        standing_add(promise->standing, promise->supposition.costs);
    outlook_add_pending(outlook, index);
}
