#include "study/surrogate/posterior.h"

Outlook outlook_new(const Surrogate *surrogate, const Design *const *designs, size_t count, bool has_doubts) {
    Outlook outlook = {surrogate, count, .chances = surrogate_chances(surrogate, designs, count)};
    if (!has_doubts) {
        outlook.values = surrogate_values(surrogate, designs, count);
        return outlook;
    }
    double *rows = coding_rows(surrogate->coding, designs, count);
    outlook.scales = surrogate_scales(surrogate, designs, count);
    outlook.beliefs = allocate(surrogate_metric_count(surrogate), sizeof(Belief *));
    for (size_t i = 0; i < surrogate_metric_count(surrogate); i++)
        outlook.beliefs[i] = belief_new(surrogate->model, i, rows, count, surrogate->threads);
    free(rows);
    return outlook;
}

void outlook_free(Outlook *outlook) {
    for (size_t i = 0; outlook->beliefs && i < surrogate_metric_count(outlook->surrogate); i++)
        belief_free(outlook->beliefs[i]);
    free(outlook->beliefs);
    free(outlook->scales);
    free(outlook->chances);
    free(outlook->values);
}

void outlook_values(const Outlook *outlook, size_t design, const double *deviates, double *values) {
    size_t metrics = surrogate_metric_count(outlook->surrogate);
    for (size_t i = 0; i < metrics; i++) {
        if (!outlook->beliefs) {
            values[i] = outlook->values[design * metrics + i];
            continue;
        }
        const Belief *belief = outlook->beliefs[i];
        double scaled = belief_means(belief)[design] + (deviates ? deviates[i] * belief_deviations(belief)[design] : 0);
        values[i] = surrogate_unshift(outlook->surrogate, i,
                                      belief_from_scale(belief, scaled) * outlook->scales[design * metrics + i]);
    }
}

void outlook_add_pending(Outlook *outlook, size_t design) {
    for (size_t i = 0; outlook->beliefs && i < surrogate_metric_count(outlook->surrogate); i++)
        belief_add_pending(outlook->beliefs[i], design);
}
