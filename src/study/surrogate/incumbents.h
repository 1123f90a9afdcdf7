/* Where a search stands, and so what a design with given costs would add: to the best so far for one objective, or to
 * the hypervolume of the front for several. Costs that keep one sign are compared by their ratios. */
#pragma once

#include "study/surrogate/elite.h"

typedef struct Standing Standing;

/* Takes its scales from the trials, but holds none of them yet. */
Standing *standing_new(const Space *space, const TrialList *trials, uint64_t seed);
void standing_free(Standing *standing);

void standing_add(Standing *standing, const double *costs);
/* Zero where a cost is not finite. For one objective, 0.01 is about 1%. */
double standing_gain(const Standing *standing, const double *costs);
/* Positive, and less for better costs. It tells apart designs that gain nothing. */
double standing_shortfall(const Standing *standing, const double *costs);
