#include "machine/timing/ports.h"

#include "base/system/host.h"

enum { WIPED_AT_ONCE = 128 };

static uint64_t in_pool(Pool pool, uint64_t value) {
    return value << (POOL_BITS * pool);
}

static Pool pool_of(OpClass op, const CoreConfig *core) {
    if (op == OP_MUL || op == OP_DIV)
        return POOL_MULTIPLIER;
    if (op == OP_FP_ADD)
        return POOL_FPU;
    if (op >= OP_FP_MUL && op <= OP_FP_MISC)
        return core->fp_multipliers ? POOL_FP_MULTIPLIER : POOL_FPU;
    if (op >= OP_SIMD_ALU && op <= OP_SIMD_FP_DIV)
        return core->simd_units ? POOL_SIMD : POOL_FPU;
    if (op == OP_STORE && core->store_ports)
        return POOL_STORE;
    return op == OP_LOAD || op == OP_STORE ? POOL_LOAD : POOL_ALU;
}

static bool is_pipelined(OpClass op, const CoreConfig *core) {
    if (op == OP_DIV || op == OP_FP_DIV || op == OP_FP_SQRT)
        return core->pipelined_divide;
    return op != OP_SIMD_FP_DIV || core->pipelined_simd_divide;
}

Cycle op_occupancy(OpClass op, const CoreConfig *core) {
    return is_pipelined(op, core) ? 1 : core->latency[op];
}

PathCause unit_cause(OpClass op, const CoreConfig *core) {
    _Static_assert(CAUSE_STORE_PORTS - CAUSE_ALUS == POOL_STORE - POOL_ALU, "the causes follow the pools");
    return CAUSE_ALUS + (pool_of(op, core) - POOL_ALU);
}

void ports_init(Ports *ports, const CoreConfig *core, Cycle span) {
    const Setting sizes[] = {
        [POOL_ISSUE] = core->issue_width,
        [POOL_ALU] = core->alus,
        [POOL_MULTIPLIER] = core->multipliers,
        [POOL_FPU] = core->fpus,
        [POOL_FP_MULTIPLIER] = core->fp_multipliers,
        [POOL_SIMD] = core->simd_units,
        [POOL_LOAD] = core->load_ports,
        [POOL_STORE] = core->store_ports,
    };
    *ports = (Ports){.mask = power_of_two_at_least(span) - 1, .blank_from = FIRST_CYCLE};
    ports->cycles = allocate(ports->mask + 1, sizeof *ports->cycles);
    for (Pool pool = 0; pool < COUNT_OF(sizes); pool++)
        ports->idle += in_pool(pool, (1 << POOL_FULL_BIT) - sizes[pool]);
    for (OpClass op = 0; op < OP_COUNT; op++) {
        ports->ops[op] = (OpTiming){
            .needs = op == OP_NOP ? 0 : in_pool(POOL_ISSUE, 1) | in_pool(pool_of(op, core), 1),
            .latency = core->latency[op],
            .occupancy = op_occupancy(op, core),
        };
        ports->ops[op].stops = ports->ops[op].needs << POOL_FULL_BIT;
        Pool pool = pool_of(op, core);
        ports->unit_stops[op] = sizes[pool] < sizes[POOL_ISSUE] ? in_pool(pool, 1 << POOL_FULL_BIT) : 0;
        ports->unit_causes[op] = unit_cause(op, core);
    }
}

void ports_free(Ports *ports) {
    if (!ports->shared)
        free(ports->cycles);
}

void shared_ports_init(SharedPorts *shared, Cycle span) {
    size_t capacity = power_of_two_at_least(span);
    *shared = (SharedPorts){allocate(capacity, sizeof(uint64_t)), (Cycle)capacity - 1, FIRST_CYCLE};
}

void ports_share(Ports *ports, SharedPorts *shared) {
    free(ports->cycles);
    ports->cycles = shared->cycles;
    ports->mask = shared->mask;
    ports->shared = shared;
}

HOT_LOOP void ports_wipe_through(Ports *ports, Cycle time) {
    Cycle end = (time / WIPED_AT_ONCE + 1) * WIPED_AT_ONCE;
    uint64_t idle = ports->idle;
    Cycle *blank_from = ports->shared ? &ports->shared->blank_from : &ports->blank_from;
    for (Cycle from = later(*blank_from, end - ports->mask - 1); from < end; from += WIPED_AT_ONCE) {
        uint64_t *words = &ports->cycles[from & ports->mask];
        for (int i = 0; i < WIPED_AT_ONCE; i++)
            words[i] = idle;
    }
    *blank_from = later(*blank_from, end);
    ports->blank_from = end;
}

static Cycle book_cycle(Ports *ports, uint64_t needs, Cycle time) {
    OpTiming op = {.needs = needs, .stops = needs << POOL_FULL_BIT};
    while (!ports_book_quickly(ports, &op, &time))
        ports_wipe_through(ports, time);
    return time;
}

/* Like a calendar's booking, an unpipelined unit's time pauses wherever older µops have all the units. */
Cycle ports_book(Ports *ports, const OpTiming *op, Cycle ready) {
    uint64_t unit = op->needs & ~in_pool(POOL_ISSUE, 1);
    Cycle last = book_cycle(ports, op->needs, ready);
    for (Cycle cycles = 1; cycles < op->occupancy; cycles++)
        last = book_cycle(ports, unit, last + 1);
    return last - later(op->occupancy - 1, 0);
}
