/* The best of the trials so far, and what another design would add to them. */
#pragma once

#include "study/trials.h"

/* Free its items. */
typedef ARRAY(const Trial *) TrialList;

TrialList trial_list(const Trials *trials);

/* The feasible trials that no other beats or has equalled before, in order of the first cost. */
TrialList front_of(const TrialList *trials);
/* Up to `most` feasible trials: with one objective the best, and with more an even spread along the front. */
TrialList top_trials(const TrialList *trials, size_t most);

/* The incumbents are the best costs so far. They tell what a design with given costs would add: to the best value for
 * one objective, or to the hypervolume of the Pareto front for several. Costs that keep one sign are compared by their
 * ratios. */
typedef struct Incumbents Incumbents;

/* Takes its scales from the trials, but holds none of them yet. */
Incumbents *incumbents_new(const Space *space, const TrialList *trials, uint64_t seed);
void incumbents_free(Incumbents *incumbents);

void incumbents_add(Incumbents *incumbents, const double *costs);
/* Zero where a cost is not finite. For one objective, 0.01 is about 1%. */
double incumbents_gain(const Incumbents *incumbents, const double *costs);
/* Positive, and less for better costs. It tells apart designs that gain nothing. */
double incumbents_shortfall(const Incumbents *incumbents, const double *costs);
