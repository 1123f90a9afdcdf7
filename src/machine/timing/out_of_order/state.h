/* The state of one out-of-order core. pipeline.h says what a µop does to it. */
#pragma once

#include "machine/timing/core.h"
#include "machine/timing/front_end.h"
#include "machine/timing/issue_queue.h"
#include "machine/timing/load_store.h"
#include "machine/timing/out_of_order/store_sets.h"
#include "machine/timing/ports.h"

/* A count of integer registers in the low half, and of vector ones in the high half, so one add serves both. Only
 * differences matter, so it may wrap. */
typedef uint32_t RegisterCounts;
enum { VECTOR_COUNT_SHIFT = 16, MOST_SPARE_REGISTERS = 0x7fff };
#define REGISTER_SIGNS 0x80008000U

/* One place in the ROB; fused µops share one. Entries lie in program order in an array that slides, so that looking
 * back by a queue's size needs no wrapping. */
typedef struct {
    Slot dispatch;
    Slot freed;               /* from when another µop can be dispatched into its place */
    RegisterCounts registers; /* taken up to and including it */
    Node uop;                 /* with a dependence graph, its last µop */
} RobEntry;

/* Where the latest µop is, which the hot loop keeps in the host's registers. */
typedef struct {
    RobEntry *entry;
    Slot fetch;
    Slot dispatch;
    Slot commit;
} Latest;

typedef struct {
    Latest latest;
    ptrdiff_t rob_bytes, fetch_queue_bytes; /* sizes as offsets back from an entry */
    Slot dispatch_step, commit_step, release_delay;
    Cycle issue_delay, commit_delay, horizon;
    RegisterCounts registers, spare_registers;
    const RobEntry *register_holder; /* the latest entry that a µop had to wait for, to get a register */
    FrontEnd front;
    IssueQueue queues[2];
    Ports ports;
    LoadStore accesses;
    StoreSets sets;
    Cycle barrier; /* no store issues before this */
    Ring branches;
    uint32_t branch_count;
    bool limits_registers, holds_accesses, splits_stores;
    bool is_usual; /* it has none of the rarer features, for which the hot loop need not test */

    const UopBatch *batch;
    const BatchHistory *history;
    const Misprediction *misprediction; /* the next in the batch */
    MemorySystem *memory;
    CoreConfig config;
    RobEntry *entries;
    size_t entry_capacity, window;
    int64_t wrong_path_rate; /* µops in RATE_CYCLES cycles */
    uint64_t replays, squashed;
    bool is_named[REG_COUNT];
    ReadyTimes ready;
    const OpTiming *plain_ops[OP_COUNT]; /* of those that only need a pipelined unit; else NULL */
    IssueQueue *queue_of[OP_COUNT];
    Cycle early_issue[BATCH_UOPS]; /* of loads, on a wrong path */
    /* Only with a dependence graph; each beside the times that it explains. */
    Edge barrier_edge;
    Edge *set_edges;
    Edge *branch_edges;
} Core;

/* The µop in flight. */
typedef struct {
    const Uop *uop;
    const UopHistory *outcome;
    bool is_usual;          /* core->is_usual, as a constant that the compiler can fold */
    DependenceGraph *graph; /* or a constant NULL */
} Flight;

ALWAYS_INLINE const RobEntry *entry_back(const RobEntry *entry, ptrdiff_t bytes) {
    return (const RobEntry *)((const char *)entry + bytes);
}

ALWAYS_INLINE void hold_dispatch(Latest *latest, Slot slot, Edge edge, DependenceGraph *graph) {
    latest->dispatch = held_until(latest->dispatch, slot, REASON(graph, dispatch), edge);
}

enum { RATE_CYCLES = 256, NOT_WALKED = -1 };

/* Whether the design has none of the rarer features. Its loop is then compiled without the tests for them. */
bool is_usual_core(const CoreConfig *config);

/* The rest are in rare.c, and work on core->latest. */
void core_begin_batch(Core *core, const UopBatch *batch, const BatchHistory *history);
void core_end_batch(Core *core);
/* Fetches any µop, and holds dispatch for it if it starts a group. It is needed for any of OUTCOME_RARE_FETCH. */
void core_fetch_rarely(Core *core, uint16_t index, unsigned flags, Room room);
void core_wait_for_registers(Core *core);
void core_wait_for_registers_with_graph(Core *core);
/* Books a µop that ports_book_quickly cannot. */
Cycle core_book_slowly(Core *core, const OpTiming *op, Cycle ready);
/* After a branch that fetch got wrong has committed. `freed` is at its ROB entry, and `ready` at the first register.
 * Gives how many µops are walked out of the ROB, or NOT_WALKED. */
int64_t core_recover(Core *core, Cycle resolved, StridedTimes freed, StridedTimes ready);
/* Those µops keep their places until all before them have committed. */
void core_keep_places(Core *core, Slot freed, int64_t uops);
/* When a load with events has its data. */
Cycle core_time_miss(Core *core, const UopHistory *outcome, Slot fetched, Cycle issued);
Cycle core_time_miss_with_graph(Core *core, const UopHistory *outcome, Slot fetched, Cycle issued);
/* For a load that issued before a store that it depends on, or seems to. Gives its new issue cycle. */
Cycle core_replay_load(Core *core, const Uop *load, Cycle issue, const StoreTimes *store, StridedTimes ready);
/* For an OP_FENCE or OP_SYSTEM. Gives when it completes. */
Cycle core_serialize(Core *core, const Uop *uop);
/* Makes later loads and stores wait. */
void core_raise_barrier(Core *core, Cycle time, Node node);

/* For a load or store that issued just when something other than its operands let it. */
ALWAYS_INLINE void blame_issue(DependenceGraph *graph, Cycle time, Edge edge) {
    if (ready_cycle(graph->step->operand, graph) == time)
        return;
    graph->step->operand = stamp_of(time, edge_node(edge));
    graph->step->reasons.issue = edge_cause(edge) + 1;
}
