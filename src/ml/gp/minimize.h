/* Descent by limited-memory BFGS. */
#pragma once

#include <stddef.h>

/* Gives the value, which need not be finite, and fills in the gradient. */
typedef double (*ObjectiveFunction)(void *context, const double *point, double *gradient);

/* Moves the point downhill until several steps in a row gain less than `tolerance`, or the evaluations run out. */
void minimize(ObjectiveFunction objective, void *context, double *point, size_t size, size_t evaluations,
              double tolerance);
