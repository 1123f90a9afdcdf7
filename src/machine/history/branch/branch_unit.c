/* Directions are predicted for a run of branches, then targets. Neither depends on what the other guessed, since every
 * history holds the path that the program really took. */
#include "machine/history/branch/branch_unit.h"

#include "machine/history/branch/direction.h"
#include "machine/history/branch/targets.h"
#include "machine/history/branch/thread_history.h"

#include <string.h>

struct BranchUnit {
    const DirectionPredictor *predictor;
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

void branch_unit_free(BranchUnit *unit) {
    if (!unit)
        return;
    if (unit->own_history) {
        unit->targets.btb.entries = NULL;
        unit->targets.indirect.table.entries = NULL;
    } else {
        unit->predictor->destroy(unit->state);
    }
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

size_t branch_unit_run(BranchUnit *unit, const Uop *uops, const uint16_t *branches, size_t count, Misprediction *wrong,
                       BranchCounts *counts) {
    size_t wrong_count = 0;
    if (unit->own_history)
        thread_history_swap(unit->own_history, unit->predictor, unit->state);
    for (size_t first = 0; first < count; first += MAX_BRANCHES) {
        branches_read(&unit->all, uops, &branches[first], min_u64(count - first, MAX_BRANCHES), unit->pc_shift);
        counts->branches += unit->all.count;
        counts->conditional += unit->all.conditional_count;
        if (!unit->direction_sees_all || !unit->indirect_sees_all)
            read_conditional(unit);
        predict_directions(unit);
        uint32_t outcomes[MAX_BRANCHES];
        if (unit->predictor != &perfect_predictor)
            wrong_count +=
                targets_run(&unit->targets, &unit->all, indirect_history(unit, outcomes), &wrong[wrong_count], counts);
    }
    if (unit->own_history)
        thread_history_swap(unit->own_history, unit->predictor, unit->state);
    return wrong_count;
}

void branch_unit_warm(BranchUnit *unit, const UopBatch *batch) {
    uint16_t indices[MAX_BRANCHES];
    Misprediction wrong[MAX_BRANCHES];
    BranchCounts counts = {0};
    for (size_t i = 0; i < MAX_BRANCHES; i++)
        indices[i] = i;
    for (size_t first = 0; first < batch->count; first += MAX_BRANCHES)
        branch_unit_run(unit, batch->uops + first, indices, min_u64(batch->count - first, MAX_BRANCHES), wrong,
                        &counts);
}

static LearntTables list_tables(BranchUnit *unit) {
    LearntTables tables = {0};
    if (unit->predictor->list_tables)
        unit->predictor->list_tables(unit->state, &tables);
    targets_list(&unit->targets, &tables);
    return tables;
}

void branch_unit_save(BranchUnit *unit, Learnt *learnt) {
    LearntTables tables = list_tables(unit);
    learnt->count = 0;
    for (size_t i = 0; i < tables.count; i++) {
        LearntTable table = tables.items[i];
        memcpy(ARRAY_RESERVE(*learnt, learnt->count + table.bytes) + learnt->count, table.memory, table.bytes);
        learnt->count += table.bytes;
    }
    free(tables.items);
}

void branch_unit_restore(BranchUnit *unit, const Learnt *learnt) {
    LearntTables tables = list_tables(unit);
    const uint8_t *from = learnt->items;
    for (size_t i = 0; i < tables.count; from += tables.items[i++].bytes)
        memcpy(tables.items[i].memory, from, tables.items[i].bytes);
    free(tables.items);
}
