/* Directions are predicted for a run of branches, then targets. Neither depends on what the other guessed, since every
 * history holds the path that the program really took. */
#include "machine/history/branch/branch_unit.h"

#include "machine/history/branch/direction.h"
#include "machine/history/branch/targets.h"
#include "machine/history/branch/thread_history.h"

#include <string.h>

struct BranchUnit {
    const DirectionPredictor *predictor; /* NULL if it repeats the known mispredictions */
    ARRAY(Misprediction) known;
    size_t next_known;
    uint32_t branches_given;
    void *state;
    ThreadHistory *own_history; /* NULL unless the state and the tables of targets are another unit's */
    unsigned pc_shift;
    bool direction_sees_all; /* rather than only conditional branches */
    bool indirect_sees_all;
    TargetPredictor targets;
    Branches all;
    Branches conditional; /* read only if something does not see all */
    uint16_t conditional_indices[MAX_BRANCHES];
};

/* The address bits that are the same in every instruction. */
static Setting alignment_bits(Isa isa) {
    if (isa == ISA_AARCH64)
        return 2;
    return isa == ISA_RISCV64 ? 1 : 0;
}

BranchUnit *branch_unit_new(const BranchConfig *config, Isa isa, Error *error) {
    const DirectionPredictor *predictor = direction_predictor_find(config->predictor, error);
    if (!predictor)
        return NULL;
    BranchConfig sized = *config;
    direction_predictor_size(predictor, &sized.sizes);
    if (sized.pc_shift == SETTING_AUTO)
        sized.pc_shift = alignment_bits(isa);
    if (sized.target_shift == SETTING_AUTO)
        sized.target_shift = alignment_bits(isa);
    void *state = predictor->create(&sized, error);
    if (!state)
        return NULL;
    BranchUnit *unit = allocate(1, sizeof *unit);
    unit->predictor = predictor;
    unit->state = state;
    unit->pc_shift = sized.pc_shift;
    unit->direction_sees_all = config->unconditional != UNCONDITIONAL_IGNORED;
    unit->indirect_sees_all = !config->indirect.conditional_history;
    targets_init(&unit->targets, &sized);
    return unit;
}

BranchUnit *branch_unit_new_repeating(const Misprediction *known, size_t count) {
    BranchUnit *unit = allocate(1, sizeof *unit);
    for (size_t i = 0; i < count; i++)
        *ARRAY_ADD(unit->known) = known[i];
    return unit;
}

void branch_unit_free(BranchUnit *unit) {
    if (!unit)
        return;
    if (unit->own_history) {
        unit->targets.btb.entries = NULL;
        unit->targets.indirect.table.entries = NULL;
    } else if (unit->predictor) {
        unit->predictor->destroy(unit->state);
    }
    free(unit->known.items);
    targets_free(&unit->targets);
    free(unit->own_history);
    free(unit);
}

void branch_unit_share(BranchUnit *unit, const BranchUnit *owner) {
    unit->predictor->destroy(unit->state);
    free(unit->targets.btb.entries);
    free(unit->targets.indirect.table.entries);
    unit->state = owner->state;
    unit->targets.btb = owner->targets.btb;
    unit->targets.indirect.table = owner->targets.indirect.table;
    unit->own_history = allocate_aligned(1, sizeof *unit->own_history);
}

static void read_conditional(BranchUnit *unit) {
    uint16_t *indices = unit->conditional_indices;
    const Branches *all = &unit->all;
    for (size_t i = 0; i < all->conditional_count; i++)
        indices[i] = all->indices[all->conditional[i]];
    branches_read(&unit->conditional, all->uops, indices, all->conditional_count, unit->pc_shift);
}

static void predict_directions(BranchUnit *unit) {
    unit->predictor->run(unit->state, unit->direction_sees_all ? &unit->all : &unit->conditional);
    for (size_t i = 0; !unit->direction_sees_all && i < unit->conditional.count; i++)
        unit->all.is_wrong[unit->all.conditional[i]] = unit->conditional.is_wrong[i];
}

static const uint32_t *indirect_history(const BranchUnit *unit, uint32_t outcomes[MAX_BRANCHES]) {
    if (unit->indirect_sees_all)
        return unit->all.outcomes;
    for (size_t i = 0, conditional = 0; i < unit->all.count; i++) {
        outcomes[i] = unit->conditional.outcomes[conditional];
        conditional += is_conditional(branch_uop(&unit->all, i));
    }
    return outcomes;
}

static size_t predict(BranchUnit *unit, const Uop *uops, const uint16_t *branches, size_t count, Misprediction *wrong,
                      uint64_t *conditional) {
    size_t wrong_count = 0;
    if (unit->own_history)
        thread_history_swap(unit->own_history, unit->predictor, unit->state);
    for (size_t first = 0; first < count; first += MAX_BRANCHES) {
        branches_read(&unit->all, uops, &branches[first], min_u64(count - first, MAX_BRANCHES), unit->pc_shift);
        *conditional += unit->all.conditional_count;
        if (!unit->direction_sees_all || !unit->indirect_sees_all)
            read_conditional(unit);
        predict_directions(unit);
        uint32_t outcomes[MAX_BRANCHES];
        if (unit->predictor != &perfect_predictor)
            wrong_count += targets_run(&unit->targets, &unit->all, indirect_history(unit, outcomes),
                                       unit->branches_given + first, &wrong[wrong_count]);
    }
    if (unit->own_history)
        thread_history_swap(unit->own_history, unit->predictor, unit->state);
    return wrong_count;
}

static size_t repeat(BranchUnit *unit, const Uop *uops, const uint16_t *branches, size_t count, Misprediction *wrong,
                     uint64_t *conditional) {
    uint64_t conditional_count = 0;
    for (size_t i = 0; i < count; i++)
        conditional_count += is_conditional(&uops[branches[i]]);
    *conditional += conditional_count;
    size_t wrong_count = 0;
    for (; unit->next_known < unit->known.count; unit->next_known++) {
        Misprediction known = unit->known.items[unit->next_known];
        if (known.branch - unit->branches_given >= count)
            break;
        known.uop = branches[known.branch - unit->branches_given];
        wrong[wrong_count++] = known;
    }
    return wrong_count;
}

size_t branch_unit_run(BranchUnit *unit, const Uop *uops, const uint16_t *branches, size_t count, Misprediction *wrong,
                       BranchCounts *counts) {
    size_t wrong_count = (unit->predictor ? predict : repeat)(unit, uops, branches, count, wrong, &counts->conditional);
    unit->branches_given += count;
    counts->branches += count;
    counts->mispredicts += wrong_count;
    for (size_t i = 0; i < wrong_count; i++) {
        counts->direction_misses += wrong[i].miss == MISS_DIRECTION;
        counts->btb_misses += wrong[i].miss == MISS_BTB;
        counts->return_misses += wrong[i].miss == MISS_RETURN;
        counts->indirect_misses += wrong[i].miss == MISS_INDIRECT;
        counts->decode_redirects += wrong[i].redirect == REDIRECT_DECODE;
    }
    return wrong_count;
}

void branch_unit_warm(BranchUnit *unit, const UopBatch *batch) {
    uint16_t indices[MAX_BRANCHES];
    Misprediction wrong[MAX_BRANCHES];
    uint64_t conditional = 0;
    for (size_t i = 0; i < MAX_BRANCHES; i++)
        indices[i] = i;
    for (size_t first = 0; first < batch->count; first += MAX_BRANCHES)
        predict(unit, batch->uops + first, indices, min_u64(batch->count - first, MAX_BRANCHES), wrong, &conditional);
}

static LearntTables list_tables(BranchUnit *unit) {
    LearntTables tables = {0};
    if (unit->predictor->list_tables)
        unit->predictor->list_tables(unit->state, &tables);
    targets_list(&unit->targets, &tables);
    return tables;
}

void branch_unit_save(BranchUnit *unit, Bytes *learnt) {
    LearntTables tables = list_tables(unit);
    for (size_t i = 0; i < tables.count; i++)
        bytes_add(learnt, tables.items[i].memory, tables.items[i].bytes);
    free(tables.items);
}

void branch_unit_restore(BranchUnit *unit, const uint8_t *learnt) {
    LearntTables tables = list_tables(unit);
    for (size_t i = 0; i < tables.count; learnt += tables.items[i++].bytes)
        memcpy(tables.items[i].memory, learnt, tables.items[i].bytes);
    free(tables.items);
}
