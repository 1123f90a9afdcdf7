/* Analysis of variance over the runs of an orthogonal array. */
#pragma once

#include "ml/orthogonal_array.h"

/* Gives each factor's share of all the factors' sums of squares; zeros if none has any effect. There is a response
 * for each run, and one that is not finite counts as the mean of the others. */
void anova_contributions(const OrthogonalArray *array, const double *responses, double *shares);
