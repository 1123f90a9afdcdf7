/* Rows of numbers to learn from. */
#pragma once

#include <stddef.h>

typedef struct {
    const double *values;  /* row after row */
    const double *weights; /* positive, one a row; only their ratios matter */
    size_t count;
    size_t dimensions;
} Points;

static inline const double *point_at(const Points *points, size_t index) {
    return points->values + index * points->dimensions;
}

static inline double squared_distance(const double *from, const double *to, size_t dimensions) {
    double sum = 0;
    for (size_t i = 0; i < dimensions; i++)
        sum += (from[i] - to[i]) * (from[i] - to[i]);
    return sum;
}

static inline double total_weight(const Points *points) {
    double sum = 0;
    for (size_t i = 0; i < points->count; i++)
        sum += points->weights[i];
    return sum;
}
