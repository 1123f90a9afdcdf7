/* Checkpoints simulated on one design or two, in parallel, each at most once. */
#pragma once

#include "simulation/sampling/sample.h"

#include <math.h>

enum { MOST_DESIGNS = 2 };

/* A probe is simulated a second time with half the warm-up, which shows how much its result hangs on warming. Each
 * costs a sample, so they grow rarer along the order: the 1st, the 4th, the 9th and so on. */
static inline bool is_probe(size_t place_in_order) {
    size_t root = (size_t)sqrt((double)place_in_order + 1);
    return root * root == place_in_order + 1;
}

typedef struct {
    MachineCounts counts; /* zero until simulated */
    double halved_cpi;    /* NaN unless it was probed */
} SampleResult;

/* Samplers that wait between samples, since each keeps the code that it has decoded. Any thread may use the pool. */
typedef struct SamplerPool SamplerPool;

SamplerPool *sampler_pool_new(const Checkpoints *checkpoints);
void sampler_pool_free(SamplerPool *pool);

typedef struct {
    SamplerPool *samplers;
    const Config *designs; /* resolved */
    size_t design_count;
    bool has_probes;
    SampleOptions options;
    SampleResult (*results)[MOST_DESIGNS]; /* by checkpoint */
    size_t earlier_picks; /* those of the plan before the order that is filled, which decides the probes */
} SampleSet;

/* It starts with probes, and with the default options. */
SampleSet sample_set_new(SamplerPool *samplers, const Config *designs, size_t design_count);
void sample_set_free(SampleSet *set);

/* The first design's CPI at a checkpoint after very little warm-up: quick, rough, and not kept. */
bool sample_set_glimpse(SampleSet *set, size_t checkpoint, double *cpi, Error *error);

/* Told 1, 2, 3 and so on as the first so many of the order are ready, by one thread at a time. False stops the work. */
typedef bool (*SamplesReady)(void *context, size_t ready);

/* Simulates the checkpoints `first + order[i]`. Being stopped is not a failure. */
bool sample_set_fill(SampleSet *set, size_t first, const size_t *order, size_t count, size_t threads,
                     SamplesReady on_ready, void *context, Error *error);
/* The same for sets that are alike but for their designs, which go as a group. */
bool sample_sets_fill(SampleSet *const sets[], size_t set_count, size_t first, const size_t *order, size_t count,
                      size_t threads, SamplesReady on_ready, void *context, Error *error);
