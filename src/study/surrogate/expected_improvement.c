#include "study/surrogate/expected_improvement.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

Posterior posterior_new(const Surrogate *surrogate, const Design *const *designs, size_t count, bool has_uncertainty) {
    Posterior posterior = {surrogate, count, .chances = surrogate_chances(surrogate, designs, count)};
    if (!has_uncertainty) {
        posterior.values = surrogate_values(surrogate, designs, count);
        return posterior;
    }
    double *rows = coding_rows(surrogate->coding, designs, count);
    posterior.scales = surrogate_scales(surrogate, designs, count);
    posterior.beliefs = allocate(surrogate_metric_count(surrogate), sizeof(Belief *));
    for (size_t i = 0; i < surrogate_metric_count(surrogate); i++)
        posterior.beliefs[i] = belief_new(surrogate->model, i, rows, count, surrogate->threads);
    free(rows);
    return posterior;
}

void posterior_free(Posterior *posterior) {
    for (size_t i = 0; posterior->beliefs && i < surrogate_metric_count(posterior->surrogate); i++)
        belief_free(posterior->beliefs[i]);
    free(posterior->beliefs);
    free(posterior->scales);
    free(posterior->chances);
    free(posterior->values);
}

void posterior_values(const Posterior *posterior, size_t design, const double *deviates, double *values) {
    size_t metrics = surrogate_metric_count(posterior->surrogate);
    for (size_t i = 0; i < metrics; i++) {
        if (!posterior->beliefs) {
            values[i] = posterior->values[design * metrics + i];
            continue;
        }
        const Belief *belief = posterior->beliefs[i];
        double scaled = belief_means(belief)[design] + (deviates ? deviates[i] * belief_deviations(belief)[design] : 0);
        values[i] = surrogate_unshift(posterior->surrogate, i,
                                      belief_from_scale(belief, scaled) * posterior->scales[design * metrics + i]);
    }
}

void posterior_add_pending(Posterior *posterior, size_t design) {
    for (size_t i = 0; posterior->beliefs && i < surrogate_metric_count(posterior->surrogate); i++)
        belief_add_pending(posterior->beliefs[i], design);
}

enum { DRAWS_FOR_ONE_METRIC = 24, DRAWS_FOR_MORE = 48 };

/* A Latin hypercube. Gains lie in the tails, so it is drawn too wide and weighted back; less so for many metrics, where
 * a few draws would take all the weight. */
static void draw_deviates(ExpectedImprovement *improvement, Random *random) {
    size_t metrics = improvement->metrics;
    double width = 1 + 0.6 / sqrt((double)metrics);
    for (size_t metric = 0; metric < metrics; metric++) {
        double *column = improvement->deviates + metric;
        for (size_t i = 0; i < improvement->draws; i++) {
            size_t other = random_below(random, i + 1);
            column[i * metrics] = column[other * metrics];
            column[other * metrics] = width * gsl_cdf_ugaussian_Pinv(((double)i + 0.5) / (double)improvement->draws);
        }
    }
    double total = 0;
    for (size_t i = 0; i < improvement->draws; i++) {
        double squares = 0;
        for (size_t metric = 0; metric < metrics; metric++)
            squares += pow(improvement->deviates[i * metrics + metric], 2);
        improvement->weights[i] = exp(-squares / 2 * (1 - 1 / (width * width)));
        total += improvement->weights[i];
    }
    for (size_t i = 0; i < improvement->draws; i++)
        improvement->weights[i] /= total;
}

ExpectedImprovement expected_improvement_new(const Surrogate *surrogate, Incumbents *incumbents, Random *random) {
    size_t metrics = surrogate_metric_count(surrogate);
    size_t draws = metrics == 1 ? DRAWS_FOR_ONE_METRIC : DRAWS_FOR_MORE;
    ExpectedImprovement improvement = {
        .incumbents = incumbents,
        .predicted = predicted_design_new(surrogate->coding->space, &surrogate->unknowns),
        .metrics = metrics,
        .draws = draws,
        .deviates = allocate(draws * metrics, sizeof(double)),
        .weights = allocate(draws, sizeof(double)),
        .values = allocate(metrics, sizeof(double)),
    };
    draw_deviates(&improvement, random);
    return improvement;
}

void expected_improvement_free(ExpectedImprovement *improvement) {
    incumbents_free(improvement->incumbents);
    predicted_design_free(&improvement->predicted);
    free(improvement->deviates);
    free(improvement->weights);
    free(improvement->values);
}

static bool is_feasible_at(ExpectedImprovement *improvement, const Posterior *posterior, size_t index,
                           const double *deviates) {
    posterior_values(posterior, index, deviates, improvement->values);
    return predicted_design_evaluate(&improvement->predicted, improvement->values);
}

static double gain_at(ExpectedImprovement *improvement, const Posterior *posterior, size_t index,
                      const double *deviates) {
    bool is_feasible = is_feasible_at(improvement, posterior, index, deviates);
    return is_feasible ? incumbents_gain(improvement->incumbents, improvement->predicted.costs) : 0;
}

static double expected_gain(ExpectedImprovement *improvement, const Posterior *posterior, size_t index) {
    if (!posterior->beliefs)
        return posterior->chances[index] < 0.5 ? 0 : gain_at(improvement, posterior, index, NULL);
    double sum = 0;
    for (size_t i = 0; i < improvement->draws; i++)
        sum += improvement->weights[i] *
               gain_at(improvement, posterior, index, improvement->deviates + i * improvement->metrics);
    return sum * posterior->chances[index];
}

double expected_improvement_of(ExpectedImprovement *improvement, const Posterior *posterior, size_t index,
                               const Design *design) {
    predicted_design_take(&improvement->predicted, design);
    double gain = expected_gain(improvement, posterior, index);
    if (gain > 0)
        return gain;
    if (posterior->chances[index] < 0.5 || !is_feasible_at(improvement, posterior, index, NULL))
        return -INFINITY;
    return -incumbents_shortfall(improvement->incumbents, improvement->predicted.costs);
}

void expected_improvement_add_pending(ExpectedImprovement *improvement, Posterior *posterior, size_t index,
                                      const Design *design) {
    predicted_design_take(&improvement->predicted, design);
    if (posterior->chances[index] >= 0.5 && is_feasible_at(improvement, posterior, index, NULL))
        incumbents_add(improvement->incumbents, improvement->predicted.costs);
    posterior_add_pending(posterior, index);
}
