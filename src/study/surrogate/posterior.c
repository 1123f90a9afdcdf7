#include "study/surrogate/posterior.h"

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
