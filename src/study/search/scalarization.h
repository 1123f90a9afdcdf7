/* Scalarization by a weighted sum: how much worse one design is than another, as one number whatever the objectives'
 * units. */
#pragma once

#include "study/trials.h"

typedef struct {
    size_t count;
    double *weights; /* of the objectives; they sum to one */
} Scalarization;

/* Starts with equal weights. */
Scalarization scalarization_create(const Space *space);
void scalarization_free(Scalarization *scalarization);
/* Draws new weights, which turns a search to another part of the Pareto front. With one objective it draws nothing. */
void scalarization_redraw(Scalarization *scalarization, Random *random);

/* Each cost's change counts as a fraction of its larger value: 0.5 is half the speed, or twice the time. The result is
 * below zero where `to` is the better. */
double worsening_of_costs(const Scalarization *scalarization, const double *from, const double *to);
/* The same, but infinite where only one of the two is feasible, or only one has failed. */
double worsening_of_trial(const Scalarization *scalarization, const Trial *from, const Trial *to);
/* The first of the best. There must be a trial. */
const Trial *scalarized_best(const Scalarization *scalarization, const Trial *const *trials, size_t count);
