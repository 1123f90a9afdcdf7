/* Finds the untried designs that a surrogate thinks most of, in a space that may be too large to list: it scores a
 * sample and the neighbours of the best trials, and then climbs from the best of those. */
#pragma once

#include "study/surrogate/candidates.h"
#include "study/surrogate/surrogate.h"

typedef enum {
    ACQUIRE_BY_IMPROVEMENT, /* by expected improvement, which needs a Gaussian process */
    ACQUIRE_BY_PREDICTION,  /* the best as predicted, or those that would add most to the front */
} AcquisitionKind;

typedef struct {
    const Surrogate *surrogate;
    const Trials *trials;
    const Candidates *pool; /* of the space's designs, in a random order */
    size_t breadth;         /* how many of them to score */
    Memo *memo;             /* or NULL */
    Random *random;
    AcquisitionKind kind;
} Acquisition;

/* Adds up to `count` designs to the picks, best first; fewer if no more promise anything. */
void acquire(const Acquisition *acquisition, size_t count, Candidates *picks);
