/* The first two phases of Li et al.: a two-level orthogonal array ranks the parameters, and a larger array, with more
 * levels for those that matter more, gives the first designs to learn from. */
#pragma once

#include "ml/orthogonal_array.h"
#include "study/surrogate/model_search.h"

/* The values of one axis that an array's levels stand for. */
typedef struct {
    size_t count;
    uint64_t choices[MOST_ARRAY_LEVELS];
} Levels;

typedef struct {
    double *shares;  /* for each axis: its contribution to the variance, the largest over the metrics */
    size_t *ranked;  /* the axes, by the sum of their ranks over the metrics */
    bool *is_pruned; /* down to its lowest and highest value */
    Levels *levels;
} Screening;

/* Evaluates at most `most` designs. If that is too few for the array, or they fail, every axis counts the same. */
Screening screening_run(ModelSearch *search, size_t most);
void screening_free(Screening *screening);

/* Adds the designs of the larger array that have not been tried, up to `most`. */
void screening_pick_array(const Screening *screening, ModelSearch *search, size_t most, Candidates *picks);
/* Moves the design's pruned parameters to one of the values left to them, unless that is not allowed. */
void screening_prune(const Screening *screening, Design *design, Random *random);
