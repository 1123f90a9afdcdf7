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

/* Where the networks of an ensemble disagree, another result teaches most. */

/* The candidates' indices, from the largest coefficient of variation to the smallest; to be freed. That is averaged
 * over the metrics, and discounted for designs that are likely to fail. */
size_t *order_by_disagreement(const Surrogate *surrogate, const Candidates *candidates);

/* What the critical path adds to a search by model. Trials that have none give no hints. */

/* Adds the guided moves from a trial, for the model to judge. */
void path_propose(const Trial *good, Candidates *candidates);
/* The path knows the way uphill before a model does. So while there is one objective and the best trial is recent, this
 * picks the most promising untried move from it or a later one. There must be a trial. False if it picks none. */
bool path_pick_move(const Trials *trials, Candidates *picks);
