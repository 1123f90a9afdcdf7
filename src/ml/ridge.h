/* Weighted ridge regression with a free intercept. It is factored once, and then fits any targets cheaply. */
#pragma once

#include "ml/points.h"

typedef struct Ridge Ridge;

/* There are at least two points, which are copied. Each dimension has a positive penalty, in rows of mean weight. */
Ridge *ridge_new(const Points *points, const double *penalties);
void ridge_free(Ridge *ridge);

/* Gives a slope for each dimension, and for each row its miss by a fit to the other rows alone. If the points
 * are too nearly collinear to solve for, the slopes are 0, and the misses are those of the mean. */
void ridge_fit(const Ridge *ridge, const double *targets, double *slopes, double *held_out_misses);
