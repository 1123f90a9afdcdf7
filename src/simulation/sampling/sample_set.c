#include "simulation/sampling/sample_set.h"

#include "base/system/parallel.h"
#include "machine/counts.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

typedef struct {
    SampleSet *const *sets;
    size_t set_count;
    size_t first;
    const size_t *order;
    size_t count;
    SamplesReady on_ready;
    void *context;
    pthread_mutex_t lock; /* over the sets' results, and all that follows */
    size_t ready;
    bool is_stopped;
    bool has_failed;
    Error *error;
} SampleWork;

struct SamplerPool {
    const Checkpoints *checkpoints;
    Sampler *first;
    pthread_mutex_t lock;
    ARRAY(Sampler *) idle;
};

SamplerPool *sampler_pool_new(const Checkpoints *checkpoints) {
    SamplerPool *pool = allocate(1, sizeof *pool);
    *pool = (SamplerPool){checkpoints, sampler_new(checkpoints), .lock = PTHREAD_MUTEX_INITIALIZER};
    *ARRAY_ADD(pool->idle) = pool->first;
    return pool;
}

void sampler_pool_free(SamplerPool *pool) {
    if (!pool)
        return;
    for (size_t i = 0; i < pool->idle.count; i++)
        if (pool->idle.items[i] != pool->first)
            sampler_free(pool->idle.items[i]);
    sampler_free(pool->first);
    free(pool->idle.items);
    free(pool);
}

static Sampler *take_sampler(SamplerPool *pool) {
    pthread_mutex_lock(&pool->lock);
    Sampler *sampler = pool->idle.count ? pool->idle.items[--pool->idle.count] : NULL;
    pthread_mutex_unlock(&pool->lock);
    return sampler ? sampler : sampler_new_beside(pool->first);
}

static void return_sampler(SamplerPool *pool, Sampler *sampler) {
    pthread_mutex_lock(&pool->lock);
    *ARRAY_ADD(pool->idle) = sampler;
    pthread_mutex_unlock(&pool->lock);
}

SampleSet sample_set_new(SamplerPool *samplers, const Config *designs, size_t design_count) {
    size_t count = checkpoints_list(samplers->checkpoints)->checkpoint_count;
    return (SampleSet){samplers,
                       designs,
                       design_count,
                       true,
                       DEFAULT_SAMPLE_OPTIONS,
                       .results = allocate(count, sizeof(SampleResult[MOST_DESIGNS]))};
}

void sample_set_free(SampleSet *set) {
    free(set->results);
}

bool sample_set_glimpse(SampleSet *set, size_t checkpoint, double *cpi, Error *error) {
    SampleOptions options = DEFAULT_SAMPLE_OPTIONS;
    options.primer = 0;
    options.predictor_warmup = 300000;
    Sampler *sampler = take_sampler(set->samplers);
    MachineCounts counts;
    bool is_done = sampler_run(sampler, &set->designs[0], checkpoint, &options, &counts, error);
    return_sampler(set->samplers, sampler);
    if (is_done)
        *cpi = counts_cpi(&counts);
    return is_done;
}

static bool has_probe(const SampleWork *filling, size_t index) {
    return filling->sets[0]->has_probes && is_probe(filling->sets[0]->earlier_picks + index);
}

static bool is_known(const SampleWork *filling, size_t index) {
    const SampleResult *result = filling->sets[0]->results[filling->first + filling->order[index]];
    return result->counts.instructions && !(has_probe(filling, index) && isnan(result->halved_cpi));
}

/* The first design of every set, or the second. */
static bool run_designs(const SampleWork *filling, Sampler *sampler, size_t design, size_t index,
                        SampleResult results[][MOST_DESIGNS], Error *error) {
    size_t checkpoint = filling->first + filling->order[index];
    DesignList designs = {.count = filling->set_count};
    for (size_t i = 0; i < designs.count; i++)
        designs.items[i] = &filling->sets[i]->designs[design];
    MachineCounts counts[MOST_GROUP_DESIGNS];
    SampleOptions options = filling->sets[0]->options;
    if (!sampler_run_group(sampler, &designs, checkpoint, &options, counts, error))
        return false;
    for (size_t i = 0; i < designs.count; i++)
        results[i][design] = (SampleResult){counts[i], NAN};
    if (!has_probe(filling, index))
        return true;
    options.is_halved = true;
    if (!sampler_run_group(sampler, &designs, checkpoint, &options, counts, error))
        return false;
    for (size_t i = 0; i < designs.count; i++)
        results[i][design].halved_cpi = counts_cpi(&counts[i]);
    return true;
}

/* Called with the lock, which it lets go of meanwhile. */
static void simulate(SampleWork *filling, size_t index) {
    size_t checkpoint = filling->first + filling->order[index];
    SampleSet *set = filling->sets[0];
    pthread_mutex_unlock(&filling->lock);
    Sampler *sampler = take_sampler(set->samplers);
    SampleResult results[MOST_GROUP_DESIGNS][MOST_DESIGNS];
    Error error;
    bool is_done = true;
    for (size_t i = 0; is_done && i < set->design_count; i++)
        is_done = run_designs(filling, sampler, i, index, results, &error);
    return_sampler(set->samplers, sampler);
    pthread_mutex_lock(&filling->lock);
    if (is_done) {
        for (size_t i = 0; i < filling->set_count; i++)
            memcpy(filling->sets[i]->results[checkpoint], results[i], set->design_count * sizeof(SampleResult));
    } else if (!filling->is_stopped) {
        filling->is_stopped = filling->has_failed = true;
        *filling->error = error;
    }
}

static bool fill_one(void *context, size_t index) {
    SampleWork *filling = context;
    pthread_mutex_lock(&filling->lock);
    if (!is_known(filling, index))
        simulate(filling, index);
    while (!filling->is_stopped && filling->ready < filling->count && is_known(filling, filling->ready))
        filling->is_stopped = !filling->on_ready(filling->context, ++filling->ready);
    bool goes_on = !filling->is_stopped;
    pthread_mutex_unlock(&filling->lock);
    return goes_on;
}

bool sample_set_fill(SampleSet *set, size_t first, const size_t *order, size_t count, size_t threads,
                     SamplesReady on_ready, void *context, Error *error) {
    return sample_sets_fill(&set, 1, first, order, count, threads, on_ready, context, error);
}

bool sample_sets_fill(SampleSet *const sets[], size_t set_count, size_t first, const size_t *order, size_t count,
                      size_t threads, SamplesReady on_ready, void *context, Error *error) {
    SampleWork filling = {sets,          set_count, first, order, count, on_ready, context, PTHREAD_MUTEX_INITIALIZER,
                          .error = error};
    parallel_for(count, threads, fill_one, &filling);
    return !filling.has_failed;
}
