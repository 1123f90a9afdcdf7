/* µops to cycles, in one pass: each µop's times are the maximum of its constraints, taken in program order. */
#pragma once

#include "machine/timing/memory/memory_system.h"
#include "machine/timing/ports.h"
#include "machine/timing/ring.h"

typedef struct {
    Cycle cycles;      /* up to the latest commit */
    uint64_t replays;  /* of loads that passed a store they depended on */
    uint64_t squashed; /* wrong-path µops that reached the ROB, as estimated */
} CoreCounts;

/* What a core's hardware threads divide among them. */
typedef enum {
    QUEUE_ROB,
    QUEUE_ISSUE,
    QUEUE_FP_ISSUE,
    QUEUE_LOADS,
    QUEUE_STORES,
    QUEUE_INT_REGISTERS,
    QUEUE_FP_REGISTERS,
    QUEUE_COUNT,
} Queue;

/* Where a core is in its batch. */
typedef struct {
    uint32_t next;
    Cycle clock; /* the earliest dispatch of that µop */
} Reached;

/* What a core that starts in the middle of a run may know of the part that it did not time. */
typedef struct {
    double phase; /* from 0 to 1: how far the run is through any period of the core's own */
    /* Whether the instruction ran, since so many stores before the core started, as often as it is going to. */
    bool (*has_run)(void *context, uint64_t pc, uint64_t stores);
    void *context;
} UntimedPast;

typedef struct {
    /* The core borrows the memory system, and writes in its graph if it has one. */
    void *(*create)(const Config *config, MemorySystem *memory);
    void (*destroy)(void *core);
    void (*run)(void *core, const UopBatch *batch, const BatchHistory *history);
    CoreCounts (*counts)(const void *core);

    /* On a chip, a batch is run in slices instead, with the same result. A slice has at least one µop, and ends before
     * `end`, or before the first unfused µop that cannot be dispatched before `stop`. */
    void (*begin)(void *core, const UopBatch *batch, const BatchHistory *history);
    Reached (*advance)(void *core, uint32_t next, uint32_t end, Cycle stop);
    /* Keeps the next µop, which is not fused, from being dispatched before `time`. */
    void (*hold)(void *core, Cycle time, PathCause cause);
    /* When every µop so far has committed, and every store has been written. */
    Cycle (*finished)(const void *core);

    /* For SMT. Nothing will be dispatched before `time`. The last is NULL for a core with no issue queue. */
    Ports *(*ports)(void *core);
    Holding (*holding)(void *core, Queue queue, Cycle time);
    int64_t (*waiting)(void *core, Cycle time);

    /* Before the first batch. NULL for a core that learns nothing from time. */
    void (*resume)(void *core, UntimedPast past);
} CoreModel;

extern const CoreModel OUT_OF_ORDER_CORE, IN_ORDER_CORE;

static inline const CoreModel *core_model(const Config *config) {
    return config->core.kind == CORE_IN_ORDER ? &IN_ORDER_CORE : &OUT_OF_ORDER_CORE;
}

static inline bool can_run_out_of_registers(const CoreConfig *core) {
    Setting spare =
        earlier(core->int_regs - core->smt * core->int_arch_regs, core->fp_regs - core->smt * core->fp_arch_regs);
    return !core->int_arch_regs || spare < UOP_TARGETS * core->rob;
}

/* No µop is dispatched more than this long before its operands are ready, which bounds the rings of coming cycles.
 * With so much time to spare, holding it back changes next to nothing. */
static inline Cycle core_horizon(const Config *config) {
    Cycle latency = config->memory.latency + config->walk.fault_latency;
    for (Level level = LEVEL_L1D; level < LEVEL_MEMORY; level++)
        latency += config->caches[level].latency;
    return (Cycle)power_of_two_at_least(later(4096, 16 * latency));
}
