/* What every search by model does: evaluate a batch, learn, and go on until the budget is spent or the model is as
 * accurate as asked; then evaluate what the model recommends, and report. A strategy only chooses the batches. */
#pragma once

#include "study/surrogate/acquisition.h"

typedef struct Campaign Campaign;

typedef struct {
    RegressorKind kind;          /* of the model that is reported */
    RegressorKind steering_kind; /* of the one that chooses designs */
    bool checks_every_batch;     /* for --error; else only once enough has been added to make a difference */
    /* Queues at most `most` designs, at least one. If it queues none, random ones are taken. */
    void (*choose)(Campaign *campaign, size_t most, void *context);
    void *context;
} Strategy;

struct Campaign {
    Exploration *exploration;
    const Strategy *strategy;
    Coding coding;
    FairSample fair;
    Random random;

    /* Its own. */
    Candidates pool;
    RandomOrder pool_order;
    Memo memo;
    Surrogate *steering;
    size_t steering_trials; /* how many there were at that fit */
    Surrogate *checked;
    size_t checked_trials;
    size_t next_check;
};

void campaign_run(Exploration *exploration, const Strategy *strategy);

/* A model of the trials so far, fitted quickly; NULL if they are too few. */
const Surrogate *campaign_steering(Campaign *campaign);
/* At least `count` of the space's designs, tried or not, in a random order; or as many as can be found. */
const Candidates *campaign_pool(Campaign *campaign, size_t count);
Acquisition campaign_acquisition(Campaign *campaign, const Surrogate *model, Aim aim, size_t breadth);
/* What --batch says, or else `usual`; but no more than `most`. */
size_t campaign_batch(const Campaign *campaign, size_t usual, size_t most);
/* One `part`-th of the next batch, rounded so that small batches get their share in the long run. */
size_t campaign_part(const Campaign *campaign, size_t batch, size_t part);

void campaign_offer(Campaign *campaign, const Candidates *picks);
void campaign_offer_fair(Campaign *campaign, size_t count);
