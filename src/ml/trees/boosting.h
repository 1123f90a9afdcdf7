/* Gradient boosting of trees by Newton steps, on histograms. */
#pragma once

#include "ml/trees/forest.h"

#include <stddef.h>
#include <stdint.h>

/* Features cut into at most 256 bins each, so that a tree finds its splits from histograms. */
enum { MOST_BINS = 256 };

typedef struct {
    size_t rows;
    size_t features;
    uint8_t *of;                /* [feature * rows + row] */
    size_t *counts;             /* of each feature's bins */
    double (*edges)[MOST_BINS]; /* a bin holds what is above the edge before it, and not above its own */
} Bins;

/* The values are row after row. */
Bins bins_new(const double *values, size_t rows, size_t features);
void bins_free(Bins *bins);

typedef struct {
    const double *features; /* row after row */
    const Bins *bins;
    const double *targets;
    bool is_logistic; /* the targets are 0 and 1, and the forest gives log odds */
    size_t depth;
    size_t rounds;
    double rate;
    uint64_t seed;
} Boosting;

/* Learns from the rows that are not marked in `is_held_out`. If that is not NULL, it keeps only as many trees as
 * predict the marked rows best. */
Forest boost_trees(const Boosting *boosting, const bool *is_held_out);
