/* One out-of-order core as a CoreModel: building it, running pipeline.h over a batch, and what a chip asks of it. */
#include "base/system/host.h"
#include "machine/timing/out_of_order/pipeline.h"

/* ---- Building a core from its design ---- */

static void create_queues(Core *core, const CoreConfig *config) {
    Cycle release_delay = issue_queue_release_delay(config);
    issue_queue_init(&core->queues[0], config->iq, release_delay, 2 * core->horizon);
    issue_queue_init(&core->queues[1], config->fp_iq, release_delay, 2 * core->horizon);
    ports_init(&core->ports, config, core->horizon);
    for (OpClass op = 0; op < OP_COUNT; op++) {
        core->queue_of[op] = &core->queues[is_in_fp_queue(op, config)];
        if (op != OP_NOP && op < OP_BRANCH && core->ports.ops[op].occupancy == 1)
            core->plain_ops[op] = &core->ports.ops[op];
    }
}

bool is_usual_core(const CoreConfig *config) {
    bool fetch_keeps_ahead =
        config->fetch_width >= config->dispatch_width && config->fetch != FETCH_DECOUPLED && !config->uop_cache_entries;
    return fetch_keeps_ahead && !config->fp_iq && !config->branches && !config->stores_finish_in_order &&
           config->disambiguation != DISAMBIGUATION_WAIT;
}

static void create_rob(Core *core, const CoreConfig *config) {
    core->rob_bytes = -config->rob * (ptrdiff_t)sizeof(RobEntry);
    core->fetch_queue_bytes = -config->fetch_queue * (ptrdiff_t)sizeof(RobEntry);
    core->window = later(config->rob, config->fetch_queue);
    core->entry_capacity = 3 * core->window + 2 * BATCH_UOPS;
    core->entries = allocate_aligned(core->entry_capacity, sizeof *core->entries);
    core->latest.entry = core->entries + core->window;
    core->register_holder = core->entries;

    Setting int_spare = config->int_regs - config->int_arch_regs;
    Setting vector_spare = config->fp_regs - config->fp_arch_regs;
    core->spare_registers = earlier(int_spare, MOST_SPARE_REGISTERS) | earlier(vector_spare, MOST_SPARE_REGISTERS)
                                                                           << VECTOR_COUNT_SHIFT;
    core->limits_registers = can_run_out_of_registers(config);
    core->is_named[REG_NONE] = true;
}

static void *core_create(const Config *config, MemorySystem *memory) {
    const CoreConfig *given = &config->core;
    Core *core = allocate_aligned(1, sizeof *core);
    core->config = *given;
    core->memory = memory;
    core->latest = (Latest){NULL, first_slot(FIRST_CYCLE - 1), first_slot(FIRST_CYCLE - 1), first_slot(FIRST_CYCLE)};
    core->dispatch_step = slot_step(given->dispatch_width);
    core->commit_step = slot_step(given->commit_width);
    core->release_delay = first_slot(given->release_delay + given->retire_delay);
    core->issue_delay = given->issue_delay;
    core->commit_delay = given->commit_delay;
    core->horizon = core_horizon(config);
    core->wrong_path_rate = RATE_CYCLES * earlier(given->fetch_width, given->dispatch_width);
    core->holds_accesses = given->iq_holds_accesses;
    core->splits_stores = given->split_stores;
    core->branches = ring_new(given->branches);
    core->is_usual = is_usual_core(given);
    front_end_init(&core->front, config);
    create_rob(core, given);
    create_queues(core, given);
    load_store_init(&core->accesses, config);
    store_sets_init(&core->sets, given);
    if (memory->graph) {
        core->set_edges = allocate(core->sets.mask + 2, sizeof *core->set_edges);
        core->branch_edges = allocate(core->branches.mask + 1, sizeof *core->branch_edges);
    }
    return core;
}

static void core_destroy(void *state) {
    Core *core = state;
    free(core->entries);
    ring_free(&core->branches);
    issue_queue_free(&core->queues[0]);
    issue_queue_free(&core->queues[1]);
    ports_free(&core->ports);
    load_store_free(&core->accesses);
    store_sets_free(&core->sets);
    free(core->set_edges);
    free(core->branch_edges);
    free(core);
}

/* ---- The loop over µops, compiled for each use ---- */

/* A part of a batch, which ends early at an unfused µop once dispatch has come to `stop`. */
typedef struct {
    uint32_t next;
    uint32_t end;
    Slot stop;
} Slice;

/* Without a slice, the whole batch. */
ALWAYS_INLINE void run_uops(Core *core, Slice *slice, bool is_usual, bool limits_registers, DependenceGraph *graph) {
    Latest latest = core->latest;
    uint32_t first = slice ? slice->next : 0;
    Slot stop = slice ? slice->stop : 0;
    const Uop *end = core->batch->uops + (slice ? slice->end : core->batch->count);
    Flight flight = {core->batch->uops + first, core->history->outcomes + first, is_usual, graph};
    for (; flight.uop < end; flight.uop++, flight.outcome++) {
        if (slice && UNLIKELY(latest.dispatch >= stop) && !(flight.uop->flags & UOP_FUSED))
            break;
        run_uop(core, &latest, flight, limits_registers);
    }
    core->latest = latest;
    if (slice)
        slice->next = flight.uop - core->batch->uops;
}

/* The loops are separate functions, so that each has the host's registers to itself. */
HOT_LOOP static void run_any(Core *core) {
    run_uops(core, NULL, false, true, NULL);
}

HOT_LOOP static void run_usual(Core *core) {
    run_uops(core, NULL, true, true, NULL);
}

HOT_LOOP static void run_usual_with_registers_to_spare(Core *core) {
    run_uops(core, NULL, true, false, NULL);
}

HOT_LOOP __attribute__((nonnull)) static void run_any_with_graph(Core *core, DependenceGraph *graph) {
    run_uops(core, NULL, false, true, graph);
}

HOT_LOOP __attribute__((nonnull)) static void run_usual_with_graph(Core *core, DependenceGraph *graph) {
    if (core->limits_registers)
        run_uops(core, NULL, true, true, graph);
    else
        run_uops(core, NULL, true, false, graph);
}

static void run(void *state, const UopBatch *batch, const BatchHistory *history) {
    Core *core = state;
    core_begin_batch(core, batch, history);
    if (core->memory->graph)
        (core->is_usual ? run_usual_with_graph : run_any_with_graph)(core, core->memory->graph);
    else if (!core->is_usual)
        run_any(core);
    else if (core->limits_registers)
        run_usual(core);
    else
        run_usual_with_registers_to_spare(core);
    core_end_batch(core);
}

HOT_LOOP __attribute__((nonnull)) static void run_any_slice(Core *core, Slice *slice) {
    run_uops(core, slice, false, true, NULL);
}

HOT_LOOP __attribute__((nonnull)) static void run_usual_slice(Core *core, Slice *slice) {
    if (core->limits_registers)
        run_uops(core, slice, true, true, NULL);
    else
        run_uops(core, slice, true, false, NULL);
}

__attribute__((nonnull)) static void run_slice_with_graph(Core *core, Slice *slice, DependenceGraph *graph) {
    run_uops(core, slice, false, true, graph);
}

static void begin(void *state, const UopBatch *batch, const BatchHistory *history) {
    core_begin_batch(state, batch, history);
}

static Reached advance(void *state, uint32_t next, uint32_t end, Cycle stop) {
    Core *core = state;
    Slice slice = {next, end, later(first_slot(stop) - core->dispatch_step, core->latest.dispatch + 1)};
    if (core->memory->graph)
        run_slice_with_graph(core, &slice, core->memory->graph);
    else
        (core->is_usual ? run_usual_slice : run_any_slice)(core, &slice);
    if (slice.next == core->batch->count)
        core_end_batch(core);
    return (Reached){slice.next, slot_cycle(core->latest.dispatch + core->dispatch_step)};
}

static void resume(void *state, UntimedPast past) {
    store_sets_resume(&((Core *)state)->sets, past);
}

static CoreCounts counts(const void *state) {
    const Core *core = state;
    return (CoreCounts){slot_cycle(core->latest.commit) - FIRST_CYCLE, core->replays, core->squashed};
}

/* ---- Between slices, where the core is one hardware thread of a chip ---- */

/* Found by halving: entries are freed in order. */
static int64_t entries_held(const Core *core, Cycle time) {
    const RobEntry *next = core->latest.entry + 1;
    int64_t held = 0;
    for (int64_t most = core->config.rob; held < most;) {
        int64_t middle = (held + most + 1) / 2;
        bool is_held = next[-middle].freed > first_slot(time);
        held = is_held ? middle : held;
        most = is_held ? most : middle - 1;
    }
    return held;
}

/* A wait for room comes from the latest commit. The walk can follow an issue queue's own edge only to a µop that left
 * just then, which may have been another thread's. */
static Edge edge_into_hold(const Core *core, Cycle time, PathCause cause) {
    if (cause == CAUSE_SIBLINGS || cause == CAUSE_WAITING)
        return edge_from(own_node(core->memory->graph, AT_DISPATCH), cause);
    bool is_issue_queue = cause == CAUSE_ISSUE_QUEUE || cause == CAUSE_FP_ISSUE_QUEUE;
    const RobEntry *freed = core->latest.entry - entries_held(core, time);
    return edge_from(freed->uop + AT_COMMIT, is_issue_queue ? CAUSE_SIBLINGS : cause);
}

static void core_hold(void *state, Cycle time, PathCause cause) {
    Core *core = state;
    Latest *latest = &core->latest;
    DependenceGraph *graph = core->memory->graph;
    Edge edge = 0;
    if (graph)
        edge = cause == CAUSE_WAITING && slot_cycle(latest->commit) <= time
                   ? edge_from(own_node(graph, AT_COMMIT), cause)
                   : edge_into_hold(core, time, cause);
    latest->dispatch =
        held_until(latest->dispatch, first_slot(time) - core->dispatch_step, NEXT_REASON(graph, dispatch), edge);
    if (cause == CAUSE_WAITING)
        latest->fetch = front_end_idle(&core->front, latest->fetch, time, edge, graph);
}

static Cycle core_finished(const void *state) {
    const Core *core = state;
    return later(slot_cycle(core->latest.commit), core->accesses.drained);
}

static Ports *core_ports(void *state) {
    return &((Core *)state)->ports;
}

static int64_t still_queued(IssueQueue *queue, Cycle time) {
    if (queue->collected < time - queue->release_delay)
        issue_queue_collect_through(queue, time - queue->release_delay);
    return queue->size - queue->free;
}

static Holding issue_queue_holding(IssueQueue *queue, Cycle time) {
    int64_t entries = still_queued(queue, time);
    return (Holding){entries, entries ? issue_queue_next_departure(queue, queue->collected + 1) + queue->release_delay
                                      : INT64_MAX};
}

/* Of the ROB, or of the registers that its entries have taken. */
static Holding window_holding(const Core *core, Queue queue, Cycle time) {
    int64_t entries = entries_held(core, time);
    const RobEntry *freed = core->latest.entry - entries;
    RegisterCounts registers = core->registers - freed->registers;
    Holding holding = {entries, entries ? slot_cycle(freed[1].freed) : INT64_MAX};
    if (queue != QUEUE_ROB)
        holding.entries = (uint16_t)(queue == QUEUE_INT_REGISTERS ? registers : registers >> VECTOR_COUNT_SHIFT);
    return holding;
}

static Holding core_holding(void *state, Queue queue, Cycle time) {
    Core *core = state;
    const LoadStore *accesses = &core->accesses;
    if (queue == QUEUE_ISSUE || queue == QUEUE_FP_ISSUE)
        return issue_queue_holding(&core->queues[queue == QUEUE_FP_ISSUE], time);
    if (queue == QUEUE_STORES)
        return ring_holding(&accesses->stores, accesses->store_count, time);
    if (queue != QUEUE_LOADS)
        return window_holding(core, queue, time);
    Holding loads = ring_holding(&accesses->loads, accesses->load_count, first_slot(time));
    return (Holding){loads.entries, loads.entries ? slot_cycle(loads.next_free) : INT64_MAX};
}

static int64_t core_waiting(void *state, Cycle time) {
    Core *core = state;
    return still_queued(&core->queues[0], time) + (core->config.fp_iq ? still_queued(&core->queues[1], time) : 0);
}

const CoreModel OUT_OF_ORDER_CORE = {
    core_create, core_destroy,  run,        counts,       begin,        advance,
    core_hold,   core_finished, core_ports, core_holding, core_waiting, resume,
};
