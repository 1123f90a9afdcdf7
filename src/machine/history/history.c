/* A batch is sorted into lists. Its branches go first, all in one call to the predictor, and then its accesses. */
#include "machine/history/history.h"

#include "machine/history/access_pass.h"

#include <string.h>

struct History {
    AccessPass accesses;
    BranchUnit *branch_unit;
    BranchCounts branch_counts;
    const History *leader; /* itself, if it has the branch unit */
    const BatchHistory *latest;
    BranchCounts latest_counts;
    TagArray uop_cache;
    VectorLevel vectors;
    bool has_uop_cache;
    unsigned block_shift;  /* of a fetch block, which is no longer than a line */
    unsigned window_shift; /* of the µop cache */
    uint64_t last_pc;
    uint16_t next_flags; /* of the next batch's first µop */
    UopLists lists;
};

static void predict_branches(History *history, const UopBatch *batch, BatchHistory *result) {
    const UopList *branches = &history->lists.branches;
    uop_lists_fill(&history->lists, batch, history->last_pc, history->block_shift, history->vectors);
    history->latest = result;
    history->latest_counts = (BranchCounts){0};
    result->misprediction_count = branch_unit_run(history->branch_unit, batch->uops, branches->indices, branches->count,
                                                  result->mispredictions, &history->latest_counts);
}

static void add_branch_counts(BranchCounts *sum, const BranchCounts *more) {
    sum->branches += more->branches;
    sum->conditional += more->conditional;
    sum->mispredicts += more->mispredicts;
    sum->direction_misses += more->direction_misses;
    sum->btb_misses += more->btb_misses;
    sum->return_misses += more->return_misses;
    sum->indirect_misses += more->indirect_misses;
    sum->decode_redirects += more->decode_redirects;
}

static void mark_branches(History *history, const UopBatch *batch, BatchHistory *result) {
    const UopList *branches = &history->leader->lists.branches;
    UopHistory *outcomes = result->outcomes;
    outcomes[0].flags = history->next_flags;
    for (size_t i = 0; i < branches->count; i++) {
        uint16_t branch = branches->indices[i];
        outcomes[branch + 1].flags = batch->uops[branch].flags & UOP_TAKEN ? OUTCOME_AFTER_TAKEN : 0;
    }
    for (size_t i = 0; i < result->misprediction_count; i++) {
        const Misprediction *wrong = &result->mispredictions[i];
        outcomes[wrong->uop].flags |=
            wrong->redirect == REDIRECT_DECODE ? OUTCOME_DECODE_REDIRECT : OUTCOME_EXECUTE_REDIRECT;
        outcomes[wrong->uop + 1].flags |= OUTCOME_AFTER_TAKEN | OUTCOME_AFTER_REDIRECT;
    }
    history->next_flags = outcomes[batch->count].flags;
}

static void look_in_uop_cache(History *history, const UopBatch *batch, UopHistory *outcomes) {
    uint64_t last_window = history->last_pc >> history->window_shift;
    for (uint32_t i = 0; i < batch->count; i++) {
        uint64_t window = batch->uops[i].pc >> history->window_shift;
        if (window == last_window && !(outcomes[i].flags & OUTCOME_AFTER_TAKEN))
            continue;
        bool hit;
        last_window = window;
        tag_array_use(&history->uop_cache, window, (uint32_t)(window ^ window >> 31) | 1U << 31, &hit);
        outcomes[i].flags |= OUTCOME_NEW_WINDOW | (hit ? OUTCOME_UOP_CACHE_HIT : 0);
    }
}

void history_run(History *history, const UopBatch *batch, BatchHistory *result) {
    memset(result->outcomes, 0, (batch->count + 1) * sizeof *result->outcomes);
    result->events.count = 0;
    if (history->branch_unit)
        predict_branches(history, batch, result);
    else
        copy_predictions(result, history->leader->latest);
    add_branch_counts(&history->branch_counts, &history->leader->latest_counts);
    mark_branches(history, batch, result);
    access_pass_run(&history->accesses, batch, &history->leader->lists, result);
    if (history->has_uop_cache)
        look_in_uop_cache(history, batch, result->outcomes);
    *ARRAY_ADD(result->events) = (MemoryEvent){.uop = END_OF_EVENTS};
    history->last_pc = batch->uops[batch->count - 1].pc;
}

BranchUnit *history_branch_unit(History *history) {
    return history->branch_unit;
}

AccessPass *history_accesses(History *history) {
    return &history->accesses;
}

TagArray *history_uop_cache(History *history) {
    return &history->uop_cache;
}

History *history_new_behind(const History *leader, const Config *config, Error *error) {
    const CoreConfig *core = &config->core;
    History *history = allocate(1, sizeof *history);
    tag_array_init(&history->uop_cache, core->uop_cache_entries, core->uop_cache_ways);
    history->block_shift = log2_floor(min_u64(core->fetch_block, config->caches[LEVEL_L1I].line));
    history->window_shift = log2_floor(core->uop_cache_window);
    history->has_uop_cache = core->uop_cache_entries > 0;
    history->vectors = host_vectors();
    history->last_pc = UINT64_MAX;
    history->next_flags = OUTCOME_AFTER_TAKEN;
    history->leader = leader ?: history;
    if (access_pass_init(&history->accesses, config, error))
        return history;
    history_free(history);
    return NULL;
}

History *history_new(const Config *config, Isa isa, Error *error) {
    return history_new_with(branch_unit_new(&config->branch, isa, error), config, error);
}

History *history_new_with(BranchUnit *branch_unit, const Config *config, Error *error) {
    History *history = branch_unit ? history_new_behind(NULL, config, error) : NULL;
    if (history)
        history->branch_unit = branch_unit;
    else
        branch_unit_free(branch_unit);
    return history;
}

void history_free(History *history) {
    if (!history)
        return;
    if (history->branch_unit)
        branch_unit_free(history->branch_unit);
    access_pass_free(&history->accesses);
    tag_array_free(&history->uop_cache);
    free(history);
}

HistoryCounts history_take_counts(History *history) {
    AccessPass *pass = &history->accesses;
    HistoryCounts counts = {
        .loads = pass->loads,
        .stores = pass->store_count,
        .branch = history->branch_counts,
        .tlb = pass->mmu.counts,
    };
    hierarchy_take_counts(&pass->caches, LEVEL_L1I, counts.caches, &counts.memory);
    pass->loads = 0;
    pass->store_count = 0;
    history->branch_counts = (BranchCounts){0};
    pass->mmu.counts = (TlbCounts){0};
    return counts;
}
