#include "study/search/scalarization.h"

#include <math.h>

Scalarization scalarization_create(const Space *space) {
    Scalarization scalarization = {space->goal.objectives.count,
                                   allocate(space->goal.objectives.count, sizeof(double))};
    for (size_t i = 0; i < scalarization.count; i++)
        scalarization.weights[i] = 1 / (double)scalarization.count;
    return scalarization;
}

void scalarization_free(Scalarization *scalarization) {
    free(scalarization->weights);
}

void scalarization_redraw(Scalarization *scalarization, Random *random) {
    if (scalarization->count == 1)
        return;
    double sum = 0;
    for (size_t i = 0; i < scalarization->count; i++) {
        scalarization->weights[i] = 1e-9 - log(1 - random_unit(random));
        sum += scalarization->weights[i];
    }
    for (size_t i = 0; i < scalarization->count; i++)
        scalarization->weights[i] /= sum;
}

double worsening_of_costs(const Scalarization *scalarization, const double *from, const double *to) {
    double worsening = 0;
    for (size_t i = 0; i < scalarization->count; i++)
        if (from[i] != to[i])
            worsening += scalarization->weights[i] * (to[i] - from[i]) / fmax(fabs(from[i]), fabs(to[i]));
    return worsening;
}

static int feasibility_rank(const Trial *trial) {
    return trial->is_feasible - trial->has_failed;
}

double worsening_of_trial(const Scalarization *scalarization, const Trial *from, const Trial *to) {
    if (feasibility_rank(from) != feasibility_rank(to))
        return feasibility_rank(to) < feasibility_rank(from) ? INFINITY : -INFINITY;
    return from->is_feasible ? worsening_of_costs(scalarization, from->costs, to->costs) : 0;
}

const Trial *scalarized_best(const Scalarization *scalarization, const Trial *const *trials, size_t count) {
    const Trial *best = trials[0];
    for (size_t i = 1; i < count; i++)
        if (worsening_of_trial(scalarization, best, trials[i]) < 0)
            best = trials[i];
    return best;
}
