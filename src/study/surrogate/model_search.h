/* What every search by model does: evaluate a batch, learn, and go on until the budget is spent or the model is as
 * accurate as asked; then evaluate what the model recommends, and report. A strategy only chooses the batches. */
#pragma once

#include "study/surrogate/acquisition.h"

typedef struct ModelSearch ModelSearch;

typedef struct {
    RegressorKind kind;       /* of the model that is reported */
    RegressorKind quick_kind; /* of the one that chooses designs */
    bool checks_every_batch;  /* for --error; else only once enough has been added to make a difference */
    /* Queues at most `most` designs, at least one. If it queues none, random ones are taken. */
    void (*choose)(ModelSearch *search, size_t most, void *context);
    void *context;
} Strategy;

struct ModelSearch {
    Exploration *exploration;
    const Strategy *strategy;
    Coding coding;
    FairSample fair;
    Random random;

    /* Its own. */
    Candidates pool;
    RandomOrder pool_order;
    Memo memo;
    Surrogate *quick;
    size_t quick_trials; /* how many there were at that fit */
    Surrogate *checked;
    size_t checked_trials;
    size_t next_check;
};

void model_search_run(Exploration *exploration, const Strategy *strategy);

/* A model of the trials so far, fitted quickly; NULL if they are too few. */
const Surrogate *model_search_quick_model(ModelSearch *search);
/* At least `count` of the space's designs, tried or not, in a random order; or as many as can be found. */
const Candidates *model_search_pool(ModelSearch *search, size_t count);
Acquisition model_search_acquisition(ModelSearch *search, const Surrogate *model, AcquisitionKind kind, size_t breadth);
/* What --batch says, or else `usual`; but no more than `most`. */
size_t model_search_batch(const ModelSearch *search, size_t usual, size_t most);
/* One `part`-th of the next batch, rounded so that small batches get their share in the long run. */
size_t model_search_part(const ModelSearch *search, size_t batch, size_t part);

void model_search_offer(ModelSearch *search, const Candidates *picks);
void model_search_offer_fair(ModelSearch *search, size_t count);
