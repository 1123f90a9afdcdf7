#include "simulation/sampling/sample.h"

#include "base/hash.h"
#include "machine/history/branch/direction.h"
#include "simulation/sampling/cache_warming.h"
#include "simulation/sampling/primer.h"

enum { WARMUP_PER_ENTRY = 128, LEAST_PREDICTOR_WARMUP = 1000000, MOST_PREDICTOR_WARMUP = 4000000 };
enum { PRIMER = 24000000, RUN_PER_PRIMER = 16 };

const SampleOptions DEFAULT_SAMPLE_OPTIONS = {
    .uses_live_cache = true,
    .primer = WARMUP_BY_SIZE,
    .predictor_warmup = WARMUP_BY_SIZE,
    .history_warmup = UINT64_MAX,
    .detailed_warmup = UINT64_MAX,
    .measured = UINT64_MAX,
};

struct Sampler {
    GroupBatch batch;
    const Checkpoints *checkpoints;
    CheckpointReader *reader;
    CacheWarming *caches;
    Primer primers[MOST_GROUP_HISTORIES]; /* of the latest predictors, the latest first */
    DesignGroup *group;                   /* of the sample under way */
};

/* The positions in the run at which each part of a sample starts. */
typedef struct {
    uint64_t history;
    uint64_t detailed;
    uint64_t measured;
    uint64_t end;
    const PathWatcher *watcher;
} SamplePositions;

Sampler *sampler_new(const Checkpoints *checkpoints) {
    Sampler *sampler = allocate_aligned(1, sizeof *sampler);
    sampler->checkpoints = checkpoints;
    sampler->reader = checkpoint_reader_open(checkpoints);
    sampler->caches = cache_warming_new(checkpoints);
    return sampler;
}

void sampler_free(Sampler *sampler) {
    if (!sampler)
        return;
    checkpoint_reader_close(sampler->reader);
    cache_warming_free(sampler->caches);
    group_batch_free(&sampler->batch);
    for (size_t i = 0; i < MOST_GROUP_HISTORIES; i++)
        primer_free(&sampler->primers[i]);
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
    SamplePositions plan = {.measured = checkpoint->position, .watcher = options->watcher};
    plan.end = plan.measured + min_u64(checkpoint->instructions, options->measured);
    uint64_t history = options->uses_live_cache ? UINT64_MAX : options->history_warmup;
    plan.history = go_back(plan.measured, history, source->warm_position);
    plan.detailed = go_back(plan.measured, options->detailed_warmup, plan.history);
    plan.detailed += options->is_halved ? (plan.measured - plan.detailed) / 2 : 0;
    return plan;
}

static bool feed(Sampler *sampler, bool is_timed, Error *error) {
    while (checkpoint_reader_next(sampler->reader, &sampler->batch.uops, error)) {
        if (!sampler->batch.uops.count)
            return true;
        group_prepare(sampler->group, &sampler->batch);
        if (is_timed)
            group_time(sampler->group, &sampler->batch);
    }
    return false;
}

/* Larger tables take longer to fill. A predictor that does not say its sizes counts as small. */
static uint64_t predictor_warmup(const BranchConfig *config, const SampleOptions *options) {
    if (options->predictor_warmup != WARMUP_BY_SIZE)
        return options->predictor_warmup;
    Error error;
    PredictorSizes sizes = config->sizes;
    const DirectionPredictor *predictor = direction_predictor_find(config->predictor, &error);
    if (predictor)
        direction_predictor_size(predictor, &sizes);
    uint64_t entries =
        config->btb.entries + (sizes.entries > 0 ? sizes.entries : 0) * (sizes.tables > 0 ? sizes.tables : 1);
    return min_u64(max_u64(entries * WARMUP_PER_ENTRY, LEAST_PREDICTOR_WARMUP), MOST_PREDICTOR_WARMUP);
}

/* Only for tables that the longest warm-up cannot fill. Smaller ones forget other parts of the run anyway. It stays a
 * small part of the run, so that it seldom holds the very branches that a sample measures. */
static uint64_t primer_length(const Sampler *sampler, uint64_t own_warmup, const SampleOptions *options) {
    if (options->primer != WARMUP_BY_SIZE)
        return options->primer;
    uint64_t most = checkpoints_list(sampler->checkpoints)->instructions / RUN_PER_PRIMER;
    return own_warmup >= MOST_PREDICTOR_WARMUP ? min_u64(PRIMER, most) : 0;
}

static const Primer *find_primer(Sampler *sampler, const BranchConfig *config, uint64_t instructions, Error *error) {
    Primer *primers = sampler->primers;
    for (size_t i = 1; i < MOST_GROUP_HISTORIES && !primer_is_for(primers, config, instructions); i++) {
        Primer later = primers[0];
        primers[0] = primers[i];
        primers[i] = later;
    }
    bool is_trained =
        primer_is_for(primers, config, instructions) ||
        primer_train(primers, config, instructions, sampler->checkpoints, sampler->reader, &sampler->batch.uops, error);
    return is_trained ? primers : NULL;
}

static bool warm_predictors(Sampler *sampler, GroupHistory history, const SampleOptions *options, uint64_t end,
                            Error *error) {
    const BranchConfig *config = &history.design->branch;
    BranchUnit *unit = history_branch_unit(history.history);
    uint64_t own = predictor_warmup(config, options);
    uint64_t shared = primer_length(sampler, own, options);
    if (shared && end >= shared) {
        const Primer *primer = find_primer(sampler, config, shared, error);
        if (!primer)
            return false;
        branch_unit_restore(unit, options->is_halved ? &primer->halfway : &primer->learnt);
    }
    return warm_branches(unit, sampler->reader, options->is_halved ? own / 2 : own, end, &sampler->batch.uops, error);
}

static bool simulate(Sampler *sampler, SamplePositions plan, MachineCounts counts[], Error *error) {
    Cracking cracking = (Cracking)group_history(sampler->group, 0).design->core.cracking;
    checkpoint_reader_start(sampler->reader, plan.history, plan.detailed, cracking);
    if (!feed(sampler, false, error))
        return false;
    checkpoint_reader_start(sampler->reader, plan.detailed, plan.measured, cracking);
    if (!feed(sampler, true, error))
        return false;
    group_take_counts(sampler->group, counts);
    group_watch(sampler->group, plan.watcher);
    checkpoint_reader_start(sampler->reader, plan.measured, plan.end, cracking);
    if (!feed(sampler, true, error))
        return false;
    group_take_counts(sampler->group, counts);
    return true;
}

bool sampler_run(Sampler *sampler, const Config *config, size_t checkpoint, const SampleOptions *options,
                 MachineCounts *counts, Error *error) {
    DesignList designs = only_design(config);
    return sampler_run_group(sampler, &designs, checkpoint, options, counts, error);
}

static bool warm_and_simulate(Sampler *sampler, size_t checkpoint, const SampleOptions *options, SamplePositions plan,
                              MachineCounts counts[], Error *error) {
    CacheWarmup caches = {checkpoint, options->uses_live_cache, options->is_halved};
    bool is_done = true;
    for (size_t i = 0; is_done && i < group_history_count(sampler->group); i++) {
        GroupHistory history = group_history(sampler->group, i);
        is_done = (!history.predicts || warm_predictors(sampler, history, options, plan.history, error)) &&
                  cache_warming_start(sampler->caches, history.history, history.design, caches, error);
    }
    is_done = is_done && simulate(sampler, plan, counts, error);
    cache_warming_end(sampler->caches);
    return is_done;
}

bool sampler_run_group(Sampler *sampler, const DesignList *designs, size_t checkpoint, const SampleOptions *options,
                       MachineCounts counts[], Error *error) {
    const CheckpointTable *table = checkpoints_table(sampler->checkpoints);
    const CheckpointSource *source = &table->sources[checkpoint];
    SamplePositions plan = make_plan(&table->checkpoints[checkpoint], source, options);
    sampler->group =
        group_new(designs, workload_info(checkpoints_workload(sampler->checkpoints))->isa, GROUP_WARMED, error);
    if (!sampler->group)
        return false;
    ReplayPosition place = options->replay;
    place.stretch = hash_mix(place.stretch + 1) ^ (2 * checkpoint + options->is_halved);
    bool is_done = group_load_histories(sampler->group, place)
                       ? simulate(sampler, plan, counts, error)
                       : warm_and_simulate(sampler, checkpoint, options, plan, counts, error);
    if (is_done)
        group_keep_histories(sampler->group);
    group_free(sampler->group);
    return is_done;
}
