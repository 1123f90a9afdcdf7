#include "simulation/sampling/sample.h"

#include "base/hash.h"
#include "simulation/sampling/cache_warming.h"
#include "simulation/sampling/familiar_code.h"

/* The pipeline and the memory queues forget their past sooner. The store sets do not; see familiar_code.h. */
enum { DETAILED_WARMUP = 5000 };

const SampleOptions DEFAULT_SAMPLE_OPTIONS = {
    .uses_live_cache = true,
    .primer = WARMUP_BY_SIZE,
    .predictor_warmup = WARMUP_BY_SIZE,
    .history_warmup = UINT64_MAX,
    .detailed_warmup = DETAILED_WARMUP,
    .measured = UINT64_MAX,
};

struct Sampler {
    GroupBatch batch;
    const Checkpoints *checkpoints;
    CheckpointReader *reader;
    CacheWarming *caches;
    BranchWarming *branches;
    FamiliarCode *familiar;
    Primers *primers;
    bool owns_primers;
};

/* The positions in the run at which each part of a sample starts. */
typedef struct {
    uint64_t history;
    uint64_t detailed;
    uint64_t measured;
    uint64_t end;
} SamplePositions;

static Sampler *sampler_new_with(const Checkpoints *checkpoints, Primers *primers) {
    Sampler *sampler = allocate_aligned(1, sizeof *sampler);
    sampler->checkpoints = checkpoints;
    sampler->reader = checkpoint_reader_open(checkpoints);
    sampler->caches = cache_warming_new(checkpoints);
    sampler->familiar = familiar_code_new(checkpoints);
    sampler->primers = primers;
    sampler->branches = branch_warming_new(checkpoints, primers, (BranchSource){sampler->reader, &sampler->batch.uops});
    return sampler;
}

Sampler *sampler_new(const Checkpoints *checkpoints) {
    Sampler *sampler = sampler_new_with(checkpoints, primers_new(checkpoints));
    sampler->owns_primers = true;
    return sampler;
}

Sampler *sampler_new_beside(const Sampler *first) {
    return sampler_new_with(first->checkpoints, first->primers);
}

void sampler_free(Sampler *sampler) {
    if (!sampler)
        return;
    checkpoint_reader_close(sampler->reader);
    cache_warming_free(sampler->caches);
    branch_warming_free(sampler->branches);
    familiar_code_free(sampler->familiar);
    group_batch_free(&sampler->batch);
    if (sampler->owns_primers)
        primers_free(sampler->primers);
    free(sampler);
}

/* Goes back by a length, but not past the earliest position. A length that falls short of that by less than a block,
 * as a round number does, reaches it. */
static uint64_t go_back(uint64_t position, uint64_t length, uint64_t earliest) {
    uint64_t held = position - earliest;
    return length && length >= held - min_u64(held, MAX_BLOCK_INSTRUCTIONS) ? earliest : position - length;
}

static SamplePositions make_plan(const Checkpoint *checkpoint, const CheckpointSource *source,
                                 const SampleOptions *options) {
    SamplePositions plan = {.measured = checkpoint->position};
    plan.end = plan.measured + min_u64(checkpoint->instructions, options->measured);
    uint64_t history = options->uses_live_cache ? UINT64_MAX : options->history_warmup;
    plan.history = go_back(plan.measured, history, source->warm_position);
    plan.detailed = go_back(plan.measured, options->detailed_warmup, plan.history);
    plan.detailed += options->is_halved ? (plan.measured - plan.detailed) / 2 : 0;
    return plan;
}

/* One sample under way. */
typedef struct {
    Sampler *sampler;
    size_t checkpoint;
    const SampleOptions *options;
    SamplePositions plan;
    Cracking cracking;
    DesignGroup *group;
} Sample;

static bool feed(const Sample *sample, uint64_t position, uint64_t end, bool is_timed, Error *error) {
    GroupBatch *batch = &sample->sampler->batch;
    checkpoint_reader_start(sample->sampler->reader, position, end, sample->cracking);
    while (checkpoint_reader_next(sample->sampler->reader, &batch->uops, error)) {
        if (!batch->uops.count)
            return true;
        if (is_timed) {
            group_prepare(sample->group, batch);
            group_time(sample->group, batch);
        } else {
            group_warm(sample->group, batch);
        }
    }
    return false;
}

static BranchUnit *make_branch_unit(void *context, const BranchConfig *config, Error *error) {
    const Sample *sample = context;
    const SampleOptions *options = sample->options;
    BranchWarmup warmup = {sample->checkpoint,        sample->plan.history, options->primer,
                           options->predictor_warmup, options->is_halved,   sample->cracking};
    return warmed_branch_unit(sample->sampler->branches, config, warmup, options->cache, error);
}

/* Those that are not played from the cache, up to where timing starts. */
static bool warm_histories(const Sample *sample, Error *error) {
    CacheWarmup caches = {sample->checkpoint, sample->options->uses_live_cache, sample->options->is_halved};
    bool has_any = false;
    for (size_t i = 0; i < group_history_count(sample->group); i++) {
        GroupHistory history = group_history(sample->group, i);
        warn_of_large_caches(sample->sampler->caches, history.design);
        if (history.history &&
            !cache_warming_start(sample->sampler->caches, history.history, history.design, caches, error))
            return false;
        has_any |= history.history != NULL;
    }
    return !has_any || feed(sample, sample->plan.history, sample->plan.detailed, false, error);
}

static bool simulate(const Sample *sample, MachineCounts counts[], Error *error) {
    if (!warm_histories(sample, error) || !feed(sample, sample->plan.detailed, sample->plan.measured, true, error))
        return false;
    group_take_counts(sample->group, counts);
    group_watch(sample->group, sample->options->watcher);
    if (!feed(sample, sample->plan.measured, sample->plan.end, true, error))
        return false;
    group_take_counts(sample->group, counts);
    group_keep_histories(sample->group);
    return true;
}

/* Of all but the design that a history depends on. */
static uint64_t stretch_hash(const Sample *sample) {
    const SampleOptions *options = sample->options;
    const uint64_t facts[] = {sample->checkpoint, options->uses_live_cache, options->is_halved, options->primer,
                              options->predictor_warmup};
    uint64_t hash = hash_bytes(facts, sizeof facts, checkpoints_list(sample->sampler->checkpoints)->fingerprint);
    return hash_bytes(&sample->plan, sizeof sample->plan, hash);
}

bool sampler_run_group(Sampler *sampler, const DesignList *designs, size_t checkpoint, const SampleOptions *options,
                       MachineCounts counts[], Error *error) {
    const CheckpointTable *table = checkpoints_table(sampler->checkpoints);
    Sample sample = {sampler, checkpoint, options,
                     make_plan(&table->checkpoints[checkpoint], &table->sources[checkpoint], options),
                     .cracking = (Cracking)designs->items[0]->core.cracking};
    GroupStart start = {workload_info(checkpoints_workload(sampler->checkpoints))->isa,
                        {options->cache, stretch_hash(&sample), .is_on_disk = true},
                        make_branch_unit,
                        &sample,
                        familiar_code_start(sampler->familiar, checkpoint, options->cache)};
    sample.group = group_new(designs, start, error);
    bool is_done = sample.group && simulate(&sample, counts, error) && familiar_code_end(sampler->familiar, error);
    cache_warming_end(sampler->caches);
    group_free(sample.group);
    return is_done;
}

bool sampler_run(Sampler *sampler, const Config *config, size_t checkpoint, const SampleOptions *options,
                 MachineCounts *counts, Error *error) {
    DesignList designs = only_design(config);
    return sampler_run_group(sampler, &designs, checkpoint, options, counts, error);
}
