/* The input of SimNet's networks: its Table 1, in 50 channels. Our µops have six registers where the paper's
 * instructions have fourteen, so the spare eight say whether the µop being timed reads what this one writes, the size
 * of the access and of the ROB, and which of four classes of unit it takes. Latencies are on a logarithmic scale. */
#include "machine/learned/features/features.h"

/* clang-format off */
#define EACH_CHANNEL(F) \
    F(operation, 13, "operation") F(registers, 6, "registers") F(feeds, 2, "register dependence") F(rob, 1, "ROB size") \
    F(unit, 5, "unit and size") F(mispredicted, 1, "misprediction") F(fetch_level, 1, "fetch level") \
    F(fetch_walk, 3, "fetch walk") F(fetch_writebacks, 2, "fetch write-backs") F(data_level, 1, "data level") \
    F(data_walk, 3, "data walk") F(data_writebacks, 3, "data write-backs") F(shares, 5, "memory dependence") \
    F(residence, 1, "residence latency") F(execution, 1, "execution latency") F(store, 1, "store latency") \
    F(present, 1, "presence")

#define FIELD(field, count, name) uint8_t field[count];
#define NAME_ROW(field, count, name) {count, {name, "context's " name}},

typedef struct { EACH_CHANNEL(FIELD) } FeatureRow;

static const struct { size_t count; const char *names[2]; } NAMES[] = {EACH_CHANNEL(NAME_ROW)};
/* clang-format on */

_Static_assert(sizeof(FeatureRow) == 50, "as in the paper");

enum { PAGE_BITS = 12, LEVEL_STEP = INPUT_ONE };

static void write_operation(FeatureRow *row, const Uop *uop) {
    const bool flags[] = {
        uop->op == OP_LOAD,
        uop->op == OP_STORE,
        uop->op == OP_FENCE,
        uop->op == OP_SYSTEM,
        uop->op == OP_BRANCH,
        uop->branch == BRANCH_CONDITIONAL,
        uop->branch >= BRANCH_INDIRECT_JUMP,
        uop->flags & UOP_TAKEN,
        uop->flags & UOP_FIRST,
        uop->flags & UOP_FUSED,
        uop->flags & UOP_ATOMIC,
        uop->op == OP_NOP,
    };
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        row->operation[i] = flag_feature(flags[i]);
    row->operation[COUNT_OF(flags)] = uop->op * INPUT_ONE / 8;
    for (size_t i = 0; i < UOP_SOURCES; i++)
        row->registers[i] = uop->sources[i] / 2;
    for (size_t i = 0; i < UOP_TARGETS; i++)
        row->registers[UOP_SOURCES + i] = uop->targets[i] / 2;
    row->unit[0] = flag_feature(uop->op == OP_ALU);
    row->unit[1] = flag_feature(UNIT_GROUP_OF[uop->op] == UNITS_MULTIPLY);
    row->unit[2] = flag_feature(UNIT_GROUP_OF[uop->op] == UNITS_FLOAT);
    row->unit[3] = flag_feature(is_divide(uop));
    row->unit[4] = is_access(uop) ? uop->size : 0;
}

static void write_history(FeatureRow *row, const Step *step) {
    const AccessHistory *fetch = &step->sides[SIDE_FETCH];
    const AccessHistory *data = &step->sides[SIDE_DATA];
    row->mispredicted[0] = step->outcome.flags & OUTCOME_EXECUTE_REDIRECT
                               ? 2 * INPUT_ONE
                               : flag_feature(step->outcome.flags & OUTCOME_DECODE_REDIRECT);
    row->fetch_level[0] = fetch->found * LEVEL_STEP;
    row->data_level[0] = data->found * LEVEL_STEP;
    for (size_t i = 0; i < NOTED_WALK_STEPS; i++) {
        row->fetch_walk[i] = (fetch->walk[i] + fetch->missed_tlb) * LEVEL_STEP / 2;
        row->data_walk[i] = (data->walk[i] + data->missed_tlb) * LEVEL_STEP / 2;
    }
    for (size_t i = 0; i < WRITE_LEVELS; i++)
        row->data_writebacks[i] = flag_feature(data->writebacks[i]);
    row->fetch_writebacks[0] = flag_feature(fetch->writebacks[0]);
    row->fetch_writebacks[1] = flag_feature(fetch->writebacks[1] | fetch->writebacks[2]);
}

static void write_relation(FeatureRow *row, const Uop *uop, const Uop *timed) {
    bool both_access = is_access(uop) && is_access(timed);
    row->shares[0] = flag_feature(uop->pc == timed->pc);
    row->shares[1] = flag_feature(uop->pc >> LINE_BITS == timed->pc >> LINE_BITS);
    row->shares[2] = flag_feature(both_access && uop->address < timed->address + timed->size &&
                                  timed->address < uop->address + uop->size);
    row->shares[3] = flag_feature(both_access && uop->address >> LINE_BITS == timed->address >> LINE_BITS);
    row->shares[4] = flag_feature(both_access && uop->address >> PAGE_BITS == timed->address >> PAGE_BITS);
    for (size_t i = 0; i < UOP_TARGETS; i++)
        row->feeds[i] = flag_feature(uop->targets[i] && memchr(timed->sources, uop->targets[i], UOP_SOURCES));
}

static void write_own(FeatureRow *row, const Step *step) {
    write_operation(row, &step->uop);
    write_history(row, step);
    row->present[0] = INPUT_ONE;
}

static void write_other(FeatureRow *row, const Context *context, const Step *timed, uint32_t back, Cycle written) {
    /* A store that is still being written may be older than the ring. */
    const InFlight *entry = context_entry(context, min_u64(back, context->mask));
    write_own(row, timed - back);
    write_relation(row, &(timed - back)->uop, &timed->uop);
    row->residence[0] = span_feature((int32_t)(context_entry(context, 1)->fetch - entry->fetch));
    row->execution[0] = span_feature((int32_t)(entry->done - entry->fetch));
    row->store[0] = written ? span_feature((int32_t)(written - entry->fetch)) : 0;
}

static void write_features(const Context *context, const Step *step, const Bounds *bounds, size_t slots,
                           uint8_t *features) {
    (void)bounds;
    FeatureRow *rows = memset(features, 0, slots * sizeof *rows);
    write_own(rows, step);
    rows->rob[0] = span_feature((int32_t)context->sizes.rob / 8);
    size_t slot = 1;
    uint32_t store = 1;
    uint32_t held = min_u64(context->count - context->oldest, MOST_LOOK_BACK);
    for (uint32_t back = 1; back <= held && slot < slots; back++) {
        Cycle written = (step - back)->uop.op == OP_STORE ? time_ring_at(&context->written, store++) : 0;
        write_other(&rows[slot++], context, step, back, written);
    }
    for (; store <= context->written.count - context->oldest_store && slot < slots; store++) {
        uint32_t back = context->count - (uint32_t)time_ring_at(&context->store_places, store);
        if (back <= MOST_LOOK_BACK)
            write_other(&rows[slot++], context, step, back, time_ring_at(&context->written, store));
    }
}

static const char *name_of(size_t input) {
    size_t channel = input % sizeof(FeatureRow);
    size_t row = 0;
    while (channel >= NAMES[row].count)
        channel -= NAMES[row++].count;
    return NAMES[row].names[input >= sizeof(FeatureRow)];
}

const FeatureSet PAPER_FEATURES = {sizeof(FeatureRow), COUNT_AS_IN_PAPER, 10, write_features, name_of};
