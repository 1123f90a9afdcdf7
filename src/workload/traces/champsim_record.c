/* Branch kinds and dependences are as ChampSim derives them: the instruction pointer is a register like any other,
 * so branches that read it wait for each other, and most writes of the stack pointer are free. */
#include "workload/traces/champsim_record.h"

#include "base/hash.h"
#include "base/numbers.h"
#include "workload/format.h"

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

/* Gives how many slots are used, and may write an address for each of the others too. */
ALWAYS_INLINE size_t gather_addresses(const uint8_t *slots, size_t count, uint64_t *addresses) {
    size_t used = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        uint64_t address;
        memcpy(&address, slots + i * sizeof address, sizeof address);
        addresses[used] = address;
        used += address != 0;
    }
    return used;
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

TraceInstruction champsim_split(const TraceLayout *layout, const uint8_t *record, uint64_t *addresses) {
    TraceInstruction instruction = {.is_branch = record[BRANCH_AT], .is_taken = record[TAKEN_AT]};
    memcpy(instruction.targets, record + TARGETS_AT, layout->outputs);
    memcpy(instruction.sources, record + TARGETS_AT + layout->outputs, TRACE_SLOTS);
    instruction.loads = gather_addresses(record + layout->loads_at, TRACE_SLOTS, addresses);
    instruction.stores = gather_addresses(record + layout->stores_at, layout->outputs, addresses + instruction.loads);
    return instruction;
}

ALWAYS_INLINE TraceBlock find_block(const TraceLayout *layout, const uint8_t *records, size_t held, size_t most,
                                    uint64_t *addresses) {
    TraceBlock block = {records, .hash = hash_mix(champsim_pc(records))};
    for (const uint8_t *record = records; champsim_is_record(record); record += layout->size) {
        uint64_t pc = champsim_pc(record);
        block.next_pc = ++block.count < held ? champsim_pc(record + layout->size) : pc;
        bool is_last = block.count == most || block.next_pc <= pc || block.next_pc - pc > MAX_INSTRUCTION_BYTES;
        for (size_t i = 0; i < layout->outputs; i++)
            is_last |= record[TARGETS_AT + i] == INSTRUCTION_POINTER;
        size_t loads = gather_addresses(record + layout->loads_at, TRACE_SLOTS, addresses + block.accesses);
        size_t stores =
            gather_addresses(record + layout->stores_at, layout->outputs, addresses + block.accesses + loads);
        block.accesses += loads + stores;
        /* The flags and registers, of which CloudSuite has two more bytes. */
        uint64_t words[2] = {0};
        memcpy(words, record + BRANCH_AT, TARGETS_AT - BRANCH_AT + layout->outputs + TRACE_SLOTS);
        uint64_t rest = words[1] | loads << 16 | stores << 24 | (pc - champsim_pc(records)) << 32;
        block.hash = hash_mix(block.hash + hash_mix(words[0]) + rest);
        if (is_last)
            break;
    }
    return block;
}

TraceBlock champsim_block(const TraceLayout *layout, const uint8_t *records, size_t held, size_t most,
                          uint64_t *addresses) {
    if (layout == &STANDARD_LAYOUT)
        return find_block(&STANDARD_LAYOUT, records, held, most, addresses);
    return find_block(&CLOUDSUITE_LAYOUT, records, held, most, addresses);
}

static size_t crack(const TraceInstruction *instruction, uint64_t pc, const uint64_t *addresses, uint64_t next_pc,
                    Uop *uops) {
    size_t loads = min_u64(instruction->loads, TRACE_SLOTS);
    size_t stores = min_u64(instruction->stores, TRACE_SLOTS);
    unsigned reads = kinds_of(instruction->sources, TRACE_SLOTS);
    BranchKind branch = branch_kind(reads, kinds_of(instruction->targets, TRACE_SLOTS));
    bool folds_stack = branch || instruction->is_branch || loads || stores || !(reads & USES_OTHER);
    Registers sources = gather_registers(instruction->sources, TRACE_SLOTS, REG_NONE);
    Registers targets = gather_registers(instruction->targets, TRACE_SLOTS, folds_stack ? STACK_POINTER : REG_NONE);

    /* One access can write the targets itself. Otherwise a last µop gathers what was loaded, and writes them. */
    bool has_many_targets = targets.count > UOP_TARGETS;
    bool gathers = branch || loads > 1 || loads + stores == 0 || has_many_targets;
    UopOutput out = {uops, 0, pc};
    Registers loaded = {0};
    for (size_t i = 0; i < loads; i++) {
        Uop *load = add_uop(&out, OP_LOAD, &sources, addresses[i]);
        if (gathers)
            load->targets[0] = loaded.regs[loaded.count++] = FIRST_TEMPORARY + i;
    }
    for (size_t i = 0; i < stores; i++)
        add_uop(&out, OP_STORE, &sources, addresses[loads + i]);
    if (!gathers) {
        set_targets(&uops[loads ? 0 : out.count - 1], targets.regs);
        return out.count;
    }
    const Registers *inputs = loads ? &loaded : &sources;
    if (has_many_targets)
        set_targets(add_uop(&out, OP_ALU, inputs, 0), targets.regs + UOP_TARGETS);
    Uop *last = add_uop(&out, branch ? OP_BRANCH : OP_ALU, inputs, branch ? next_pc : 0);
    set_targets(last, targets.regs);
    last->branch = branch;
    if (branch && (branch != BRANCH_CONDITIONAL || instruction->is_taken))
        last->flags |= UOP_TAKEN;
    return out.count;
}

size_t champsim_uops(const TraceLayout *layout, const uint8_t *record, uint64_t next_pc, Uop *uops) {
    uint64_t addresses[MAX_RECORD_ACCESSES];
    TraceInstruction instruction = champsim_split(layout, record, addresses);
    return crack(&instruction, champsim_pc(record), addresses, next_pc, uops);
}

void champsim_decode(const TraceInstruction *instruction, Cracking cracking, uint64_t pc, DecodedInstruction *decoded) {
    decoded->count = crack(instruction, pc, (uint64_t[MAX_RECORD_ACCESSES]){0}, 0, decoded->uops);
    if (cracking == CRACKING_CHAMPSIM)
        champsim_rename_all(decoded->uops, decoded->count);
}

void champsim_rename_all(Uop *uops, size_t count) {
    for (Uop *uop = uops; uop < uops + count; uop++)
        for (size_t i = 0; i < UOP_TARGETS; i++)
            uop->int_writes += uop->targets[i] == FLAGS || uop->targets[i] == INSTRUCTION_POINTER;
}
