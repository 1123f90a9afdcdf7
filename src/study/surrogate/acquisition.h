/* Chooses the designs to evaluate next. `acquire` maximizes the acquisition function over a space that may be too large
 * to list: it scores a sample and the neighbours of the best trials, and then hill-climbs from the best of those. */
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

/* Adds up to `count` designs to the picks, best first; fewer if no more have a score above zero. */
void acquire(const Acquisition *acquisition, size_t count, Candidates *picks);

/* Where the networks of an ensemble disagree, another result teaches most. */

/* The candidates' indices, from the largest coefficient of variation to the smallest; to be freed. That is averaged
 * over the metrics, and discounted for designs that are likely to fail. */
size_t *order_by_disagreement(const Surrogate *surrogate, const Candidates *candidates);

/* What the critical path adds to a search by model. Trials that have none give no hints. */

/* Adds the guided moves from a trial as candidates, for the model to score. */
void path_propose(const Trial *good, Candidates *candidates);
/* The critical path shows which parameter to change before a model has enough trials to. So while there is one
 * objective and the best trial is recent, this picks the untried move, from that trial or a later one, with the best
 * forecast. There must be a trial. False if it picks none. */
bool path_pick_move(const Trials *trials, Candidates *picks);
