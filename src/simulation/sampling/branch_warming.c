#include "simulation/sampling/branch_warming.h"

#include "base/hash.h"
#include "machine/history/branch/direction.h"
#include "machine/history/history_key.h"
#include "workload/checkpoints/path_choice.h"

enum { WARMUP_PER_ENTRY = 128, LEAST_WARMUP = 1000000, MOST_WARMUP = 4000000 };
enum { PRIMER = 12000000, RUN_PER_PRIMER = 8 };
/* The paths chosen grow as the square root of this, so a quarter of it halves them. */
enum { BLOCKS_A_BIT = 700 };

struct BranchWarming {
    const Checkpoints *checkpoints;
    Primers *primers;
    BranchSource source;
    PathChooser *chooser;
    uint16_t branches[BATCH_UOPS];
    Misprediction wrong[BATCH_UOPS];
};

BranchWarming *branch_warming_new(const Checkpoints *checkpoints, Primers *primers, BranchSource source) {
    BranchWarming *warming = allocate(1, sizeof *warming);
    warming->checkpoints = checkpoints;
    warming->primers = primers;
    warming->source = source;
    warming->chooser = path_chooser_new(checkpoints);
    return warming;
}

void branch_warming_free(BranchWarming *warming) {
    path_chooser_free(warming->chooser);
    free(warming);
}

/* Larger tables take longer to fill. A predictor that does not say its sizes counts as small. */
static uint64_t warmup_by_size(const BranchConfig *config) {
    Error error;
    PredictorSizes sizes = config->sizes;
    const DirectionPredictor *predictor = direction_predictor_find(config->predictor, &error);
    if (predictor)
        direction_predictor_size(predictor, &sizes);
    uint64_t entries =
        config->btb.entries + (sizes.entries > 0 ? sizes.entries : 0) * (sizes.tables > 0 ? sizes.tables : 1);
    return min_u64(max_u64(entries * WARMUP_PER_ENTRY, LEAST_WARMUP), MOST_WARMUP);
}

/* Only for tables that the longest warm-up cannot fill. Smaller ones forget other parts of the run anyway. It stays a
 * small part of the run, so that it seldom holds the very branches that a sample measures. */
static uint64_t primer_by_size(const BranchWarming *warming, uint64_t own_warmup) {
    uint64_t most = checkpoints_list(warming->checkpoints)->instructions / RUN_PER_PRIMER;
    return own_warmup >= MOST_WARMUP ? min_u64(PRIMER, most) : 0;
}

static bool warm_on_chosen_paths(BranchWarming *warming, BranchUnit *unit, uint64_t instructions, BranchWarmup warmup,
                                 Error *error) {
    const PathSpans *spans = choose_paths(warming->chooser, warmup.checkpoint, instructions,
                                          warmup.is_halved ? BLOCKS_A_BIT / 4 : BLOCKS_A_BIT, error);
    if (!spans)
        return false;
    for (size_t i = spans->count; i-- > 0;)
        if (!warm_branches(unit, warming->source, spans->items[i].instructions, spans->items[i].end, error))
            return false;
    uint64_t warm_position = checkpoints_table(warming->checkpoints)->sources[warmup.checkpoint].warm_position;
    return warm_branches(unit, warming->source, warmup.start - warm_position, warmup.start, error);
}

/* Paths can be left out only if a primer has taught the predictor what any stretch of the run would. */
static bool warm(BranchWarming *warming, BranchUnit *unit, const BranchConfig *config, BranchWarmup warmup,
                 Error *error) {
    uint64_t own = warmup.instructions == WARMUP_BY_SIZE ? warmup_by_size(config) : warmup.instructions;
    uint64_t shared = warmup.primer == WARMUP_BY_SIZE ? primer_by_size(warming, own) : warmup.primer;
    /* Early in a run, much of what a primer holds has yet to happen, and all that has happened is little enough. */
    if (shared && warmup.primer == WARMUP_BY_SIZE && warmup.start < PRIMER)
        return warm_branches(unit, warming->source, PRIMER, warmup.start, error);
    bool is_primed = shared && warmup.start >= shared;
    if (is_primed && !prime(warming->primers, unit, config, shared, warmup.is_halved, warming->source, error))
        return false;
    own /= warmup.is_halved ? 2 : 1;
    bool is_well_primed = is_primed && (shared == PRIMER || warmup.primer != WARMUP_BY_SIZE);
    if (is_well_primed && warmup.instructions == WARMUP_BY_SIZE && !is_plugin_path(config->predictor))
        return warm_on_chosen_paths(warming, unit, own, warmup, error);
    return warm_branches(unit, warming->source, own, warmup.start, error);
}

static bool predict(BranchWarming *warming, BranchUnit *unit, BranchWarmup warmup, Bytes *mispredictions,
                    Error *error) {
    const Checkpoint *checkpoint = &checkpoints_table(warming->checkpoints)->checkpoints[warmup.checkpoint];
    UopBatch *batch = warming->source.batch;
    checkpoint_reader_start(warming->source.reader, warmup.start, checkpoint->position + checkpoint->instructions,
                            warmup.cracking);
    while (checkpoint_reader_next(warming->source.reader, batch, error)) {
        if (!batch->count)
            return true;
        size_t count = 0;
        for (uint32_t i = 0; i < batch->count; i++) {
            warming->branches[count] = i;
            count += batch->uops[i].op == OP_BRANCH;
        }
        count = branch_unit_run(unit, batch->uops, warming->branches, count, warming->wrong, &(BranchCounts){0});
        bytes_add(mispredictions, warming->wrong, count * sizeof *warming->wrong);
    }
    return false;
}

static BranchUnit *repeating_unit(const Bytes *mispredictions) {
    return branch_unit_new_repeating((const Misprediction *)mispredictions->items,
                                     mispredictions->count / sizeof(Misprediction));
}

BranchUnit *warmed_branch_unit(BranchWarming *warming, const BranchConfig *config, BranchWarmup warmup,
                               HistoryCache *cache, Error *error) {
    const uint64_t stretch[] = {warmup.checkpoint,   warmup.start,     warmup.primer,
                                warmup.instructions, warmup.is_halved, warmup.cracking};
    CachedHistoryKey key = {
        .history = branch_config_hash(config, 0),
        .stretch = hash_bytes(stretch, sizeof stretch, checkpoints_list(warming->checkpoints)->fingerprint)};
    bool is_on_disk = !is_plugin_path(config->predictor);
    CachedHistory *entry = history_cache_borrow(cache, key, is_on_disk);
    if (entry) {
        BranchUnit *unit = repeating_unit(&entry->bytes);
        history_cache_return(cache, entry);
        return unit;
    }
    BranchUnit *unit = branch_unit_new(config, workload_info(checkpoints_workload(warming->checkpoints))->isa, error);
    entry = cached_history_new(key);
    bool is_done =
        unit && warm(warming, unit, config, warmup, error) && predict(warming, unit, warmup, &entry->bytes, error);
    branch_unit_free(unit);
    if (!is_done) {
        cached_history_free(entry);
        return NULL;
    }
    unit = repeating_unit(&entry->bytes);
    history_cache_keep(cache, entry, is_on_disk);
    return unit;
}
