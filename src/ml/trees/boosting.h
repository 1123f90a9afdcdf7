/* Gradient boosting of trees by Newton steps, on histograms. */
#pragma once

#include "ml/trees/bins.h"
#include "ml/trees/forest.h"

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
