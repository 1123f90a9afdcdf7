/* Branch kinds and dependences are as ChampSim derives them: the instruction pointer is a register like any other,
 * so branches that read it wait for each other, and most writes of the stack pointer are free. */
#include "workload/traces/champsim_record.h"

#include <string.h>

enum { BRANCH_AT = 8, TAKEN_AT = 9, TARGETS_AT = 10 };
enum { STACK_POINTER = 6, FLAGS = 25, INSTRUCTION_POINTER = 26 };
/* Loaded values on their way to a later µop of the record. Trace registers up here share numbers with lower ones. */
enum { FIRST_TEMPORARY = REG_COUNT - TRACE_SLOTS };

enum { USES_SP = 1, USES_FLAGS = 2, USES_IP = 4, USES_OTHER = 8 };

const TraceLayout STANDARD_LAYOUT = {"champsim", 64, 2, 16, 32};
const TraceLayout CLOUDSUITE_LAYOUT = {"champsim-cloudsuite", 96, 4, 24, 56};

/* Without the unused slots. */
typedef struct {
    uint8_t regs[TRACE_SLOTS];
    size_t count;
} Registers;

typedef struct {
    uint64_t items[TRACE_SLOTS];
    size_t count;
} SlotAddresses;

uint64_t champsim_pc(const uint8_t *record) {
    uint64_t pc;
    memcpy(&pc, record, sizeof pc);
    return pc;
}

bool champsim_is_record(const uint8_t *record) {
    return champsim_pc(record) != 0 && record[BRANCH_AT] <= 1 && record[TAKEN_AT] <= 1;
}

static unsigned kinds_of(const uint8_t *regs, size_t count) {
    static const uint8_t KINDS[REG_COUNT] = {
        [1 ... STACK_POINTER - 1] = USES_OTHER,
        [STACK_POINTER] = USES_SP,
        [STACK_POINTER + 1 ... FLAGS - 1] = USES_OTHER,
        [FLAGS] = USES_FLAGS,
        [INSTRUCTION_POINTER] = USES_IP,
        [INSTRUCTION_POINTER + 1 ... REG_COUNT - 1] = USES_OTHER,
    };
    unsigned kinds = 0;
    for (size_t i = 0; i < count; i++)
        kinds |= KINDS[regs[i]];
    return kinds;
}

bool champsim_is_consistent(const TraceLayout *layout, const uint8_t *record) {
    return !record[BRANCH_AT] || kinds_of(record + TARGETS_AT, layout->outputs) & USES_IP;
}

static Registers gather_registers(const uint8_t *slots, size_t count, uint8_t left_out) {
    Registers found = {0};
    for (size_t i = 0; i < count; i++) {
        uint8_t reg = slots[i] == left_out ? REG_NONE : slots[i];
        found.regs[found.count] = reg < FIRST_TEMPORARY ? reg : reg - TRACE_SLOTS;
        found.count += reg != REG_NONE;
    }
    return found;
}

static void gather_addresses(const uint8_t *slots, size_t count, SlotAddresses *found) {
    found->count = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t address;
        memcpy(&address, slots + i * sizeof address, sizeof address);
        found->items[found->count] = address;
        found->count += address != 0;
    }
}

/* What fits no pattern is predicted like a conditional branch. */
static BranchKind branch_kind(unsigned reads, unsigned writes) {
    if (!(writes & USES_IP))
        return BRANCH_NONE;
    if (reads == 0 || reads == USES_IP)
        return BRANCH_JUMP;
    if (reads == USES_OTHER)
        return BRANCH_INDIRECT_JUMP;
    if (!(reads & writes & USES_SP))
        return BRANCH_CONDITIONAL;
    if (!(reads & USES_IP))
        return BRANCH_RETURN;
    if (reads & USES_FLAGS)
        return BRANCH_CONDITIONAL;
    return reads & USES_OTHER ? BRANCH_INDIRECT_CALL : BRANCH_CALL;
}

typedef struct {
    Uop *uops;
    size_t count;
    uint64_t pc;
} UopOutput;

/* A trace gives no sizes. With one byte, accesses meet only where their addresses are equal, as in ChampSim. */
static Uop *add_uop(UopOutput *out, OpClass op, const Registers *sources, uint64_t address) {
    Uop *uop = &out->uops[out->count];
    *uop = (Uop){
        .pc = out->pc,
        .address = address,
        .op = op,
        .flags = out->count ? UOP_FUSED : UOP_FIRST,
        .size = op == OP_LOAD || op == OP_STORE,
    };
    memcpy(uop->sources, sources->regs, sizeof uop->sources);
    out->count++;
    return uop;
}

static void set_targets(Uop *uop, const uint8_t *regs) {
    for (size_t i = 0; i < UOP_TARGETS; i++) {
        uop->targets[i] = regs[i];
        uop->int_writes += regs[i] != REG_NONE && regs[i] != FLAGS && regs[i] != INSTRUCTION_POINTER;
    }
}

size_t champsim_uops(const TraceLayout *layout, const uint8_t *record, uint64_t next_pc, Uop *uops) {
    const uint8_t *target_slots = record + TARGETS_AT;
    const uint8_t *source_slots = target_slots + layout->outputs;
    SlotAddresses loads;
    SlotAddresses stores;
    gather_addresses(record + layout->loads_at, TRACE_SLOTS, &loads);
    gather_addresses(record + layout->stores_at, layout->outputs, &stores);
    unsigned reads = kinds_of(source_slots, TRACE_SLOTS);
    BranchKind branch = branch_kind(reads, kinds_of(target_slots, layout->outputs));
    bool folds_stack = branch || record[BRANCH_AT] || loads.count || stores.count || !(reads & USES_OTHER);
    Registers sources = gather_registers(source_slots, TRACE_SLOTS, REG_NONE);
    Registers targets = gather_registers(target_slots, layout->outputs, folds_stack ? STACK_POINTER : REG_NONE);

    /* One access can write the targets itself. Otherwise a last µop gathers what was loaded, and writes them. */
    bool has_many_targets = targets.count > UOP_TARGETS;
    bool gathers = branch || loads.count > 1 || loads.count + stores.count == 0 || has_many_targets;
    UopOutput out = {uops, 0, champsim_pc(record)};
    Registers loaded = {0};
    for (size_t i = 0; i < loads.count; i++) {
        Uop *load = add_uop(&out, OP_LOAD, &sources, loads.items[i]);
        if (gathers)
            load->targets[0] = loaded.regs[loaded.count++] = FIRST_TEMPORARY + i;
    }
    for (size_t i = 0; i < stores.count; i++)
        add_uop(&out, OP_STORE, &sources, stores.items[i]);
    if (!gathers) {
        set_targets(&uops[loads.count ? 0 : out.count - 1], targets.regs);
        return out.count;
    }
    const Registers *inputs = loads.count ? &loaded : &sources;
    if (has_many_targets)
        set_targets(add_uop(&out, OP_ALU, inputs, 0), targets.regs + UOP_TARGETS);
    Uop *last = add_uop(&out, branch ? OP_BRANCH : OP_ALU, inputs, branch ? next_pc : 0);
    set_targets(last, targets.regs);
    last->branch = branch;
    if (branch && (branch != BRANCH_CONDITIONAL || record[TAKEN_AT]))
        last->flags |= UOP_TAKEN;
    return out.count;
}

void champsim_rename_all(Uop *uops, size_t count) {
    for (Uop *uop = uops; uop < uops + count; uop++)
        for (size_t i = 0; i < UOP_TARGETS; i++)
            uop->int_writes += uop->targets[i] == FLAGS || uop->targets[i] == INSTRUCTION_POINTER;
}
