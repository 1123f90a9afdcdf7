/* The designs from which a model's error is estimated: the start of the order that `random` follows with the same seed.
 *
 * Designs that a search chose would bias the estimate. Defined this way, the fair ones need no record, and stay fair
 * whichever runs, methods or imports brought them into the study. */
#pragma once

#include "study/exploration.h"
#include "study/space/random_order.h"

typedef struct {
    const Space *space;
    RandomOrder order;
    Map members; /* by design_hash */
    bool is_whole_space;
} FairSample;

FairSample fair_sample_new(const Space *space, uint64_t seed);
void fair_sample_free(FairSample *sample);

/* Grows the sample up to the first design that has not been tried. */
void fair_sample_catch_up(FairSample *sample, const Trials *trials);
/* Grows it until `count` more designs are queued, or no more can be. */
void fair_sample_offer(FairSample *sample, Exploration *exploration, size_t count);

static inline bool fair_sample_has(const FairSample *sample, const Design *design) {
    return map_get(&sample->members, design_hash(design));
}
