/* The in-order core, which stalls on use: a load that misses holds up only the first µop that needs its result, or
 * that would overwrite it. It has no ROB, issue queue or renaming, so their sizes do not matter to it. */
#include "machine/timing/core.h"
#include "machine/timing/front_end.h"
#include "machine/timing/load_store.h"
#include "machine/timing/ports.h"

typedef struct {
    MemorySystem *memory;
    FrontEnd front;
    Ring issued; /* as long as the fetch queue */
    Ports ports;
    LoadStore accesses;
    uint32_t position; /* in that ring; fused µops share one */
    Slot fetch;
    Slot issue;
    Slot issue_step;
    Cycle finished; /* the latest result so far */
    Cycle issue_delay;
    Cycle commit_delay;
    Node *issued_uops; /* beside `issued`, with a dependence graph */
    ReadyTimes ready;
    const UopBatch *batch; /* these two only on a chip */
    const BatchHistory *history;
} InOrderCore;

/* Dispatch and issue are one node here, and all their edges go into the first. */
ALWAYS_INLINE Cycle hold(Cycle time, Cycle constraint, Edge edge, DependenceGraph *graph) {
    return held_until(time, constraint, REASON(graph, dispatch), edge);
}

ALWAYS_INLINE void fetch(InOrderCore *core, uint16_t index, unsigned flags, DependenceGraph *graph) {
    FrontEnd *front = &core->front;
    Room room = {.slot = ring_wait(&core->issued, ++core->position)};
    if (graph)
        room.uop = core->issued_uops[(core->position - core->issued.size) & core->issued.mask];
    if (flags & OUTCOME_RARE_FETCH)
        core->fetch = front_end_start_rare_group(front, core->memory, index, flags, core->fetch, room);
    else if (flags & OUTCOME_FETCH)
        core->fetch = FRONT_END_START_GROUP(front, flags, core->fetch, room, graph);
    else
        core->fetch += front->step;
    if (flags & OUTCOME_TRAP)
        core->fetch = front_end_trap(front, core->fetch, &core->accesses, core->finished,
                                     core->ports.ops[OP_SYSTEM].latency, graph);
    memory_advance(core->memory, slot_cycle(core->fetch));
    Edge delivery = FROM_FETCH;
    Slot delivered = held_until(front_end_deliver(front, core->fetch), front_end_deliver_arrived(front), &delivery,
                                front->arrival_edge);
    core->issue = hold(core->issue + core->issue_step, delivered + first_slot(core->issue_delay), delivery, graph);
}

ALWAYS_INLINE Cycle earliest_issue(const InOrderCore *core, const Uop *uop, DependenceGraph *graph) {
    const LoadStore *accesses = &core->accesses;
    Cycle latency = core->ports.ops[uop->op].latency + (uop->op == OP_LOAD ? accesses->hit_latency : 0);
    Cycle read = 0;
    for (int i = 0; i < UOP_SOURCES; i++)
        read = later(read, core->ready.of[uop->sources[i]]);
    Cycle written = later(core->ready.of[uop->targets[0]], core->ready.of[uop->targets[1]]);
    Cycle time = hold(slot_cycle(core->issue), ready_cycle(read, graph), edge_from(read, CAUSE_DEPENDENCES), graph);
    time = hold(time, ready_cycle(written, graph) - latency, edge_from(written, CAUSE_DEPENDENCES), graph);
    if (uop->op == OP_LOAD)
        return hold(time, ring_wait(&accesses->loads, accesses->load_count), load_queue_edge(accesses, graph), graph);
    if (uop->op == OP_STORE && !(uop->flags & UOP_ATOMIC))
        return hold(time, ring_wait(&accesses->stores, accesses->store_count), store_queue_edge(accesses, graph),
                    graph);
    if (uop->op < OP_STORE)
        return time;
    Node node;
    Cycle drained = all_drained(accesses, core->finished, &node, graph);
    return hold(time, drained, edge_from(node, CAUSE_SERIALIZING), graph);
}

/* Gives when the µop's result is there, given when it leaves its unit. */
ALWAYS_INLINE Cycle finish(InOrderCore *core, const Uop *uop, uint16_t index, const UopHistory *outcome, Cycle time,
                           DependenceGraph *graph) {
    LoadStore *accesses = &core->accesses;
    if (uop->op == OP_LOAD) {
        time = load_data(accesses, core->memory, index, outcome, time, graph);
        complete_along_tip(graph);
        free_load(accesses, time, AT_COMPLETE, graph);
    } else if (uop->op == OP_STORE) {
        start_access(graph);
        time = memory_translate(core->memory, index, SIDE_DATA, time);
        complete_along_tip(graph);
        write_store(accesses, core->memory, index, outcome, (StoreTimes){uop->pc, time, time, 0},
                    time + core->commit_delay, own_node(graph, AT_COMPLETE), graph);
    } else if (uop->op == OP_SYSTEM) {
        complete_after_drain(graph, own_node(graph, AT_ISSUE));
        core->fetch = front_end_restart(&core->front, core->fetch, time, graph);
    } else if (outcome->flags & OUTCOME_EXECUTE_REDIRECT) {
        front_end_redirect(&core->front, time, graph);
    } else if (outcome->flags & OUTCOME_DECODE_REDIRECT) {
        front_end_redirect_from_decode(&core->front, core->fetch, graph);
    }
    return time;
}

ALWAYS_INLINE void run_uop(InOrderCore *core, const Uop *uop, uint16_t index, const UopHistory *outcome,
                           DependenceGraph *graph) {
    const OpTiming *op = &core->ports.ops[uop->op];
    graph_advance(graph, uop->op);
    if (!(uop->flags & UOP_FUSED))
        fetch(core, index, outcome->flags, graph);
    Cycle fetched = slot_cycle(core->fetch);
    Cycle ready = earliest_issue(core, uop, graph);
    Cycle issue = ready;
    if (op->occupancy > 1 || !ports_book_quickly(&core->ports, op, &issue))
        issue = ports_book(&core->ports, op, issue);
    if (graph && issue > ready)
        graph->step->reasons.dispatch =
            edge_from(previous_node(graph, AT_DISPATCH), ports_blame(&core->ports, uop->op, issue));
    core->issue = later(core->issue, first_slot(issue));
    ring_put(&core->issued, core->position, core->issue);
    Cycle complete = finish(core, uop, index, outcome, issue + op->latency, graph);
    core->finished = later(core->finished, complete);
    set_targets_ready(&core->ready, uop, complete, graph);
    if (!graph)
        return;
    core->issued_uops[core->position & core->issued.mask] = graph->uop;
    Moment *times = graph->step->times;
    times[AT_FETCH] = fetched;
    times[AT_DISPATCH] = times[AT_ISSUE] = issue;
    times[AT_COMPLETE] = complete;
    times[AT_COMMIT] = core->finished + core->commit_delay;
}

ALWAYS_INLINE void run_uops(InOrderCore *core, const UopBatch *batch, const BatchHistory *history,
                            DependenceGraph *graph) {
    for (uint32_t i = 0; i < batch->count; i++)
        run_uop(core, &batch->uops[i], i, &history->outcomes[i], graph);
}

static void end_batch(InOrderCore *core) {
    core->fetch = slot_trim(core->fetch, core->front.step);
    core->issue = slot_trim(core->issue, core->issue_step);
}

static void run(void *state, const UopBatch *batch, const BatchHistory *history) {
    InOrderCore *core = state;
    core->memory->next = history->events.items;
    if (core->memory->graph)
        run_uops(core, batch, history, core->memory->graph);
    else
        run_uops(core, batch, history, NULL);
    end_batch(core);
}

static void begin(void *state, const UopBatch *batch, const BatchHistory *history) {
    InOrderCore *core = state;
    core->memory->next = history->events.items;
    core->batch = batch;
    core->history = history;
}

ALWAYS_INLINE uint32_t run_slice(InOrderCore *core, uint32_t next, uint32_t end, Slot stop, DependenceGraph *graph) {
    const Uop *uops = core->batch->uops;
    do
        run_uop(core, &uops[next], next, &core->history->outcomes[next], graph);
    while (++next < end && (core->issue < stop || uops[next].flags & UOP_FUSED));
    return next;
}

static Reached advance(void *state, uint32_t next, uint32_t end, Cycle stop) {
    InOrderCore *core = state;
    Slot last = first_slot(stop) - core->issue_step;
    DependenceGraph *graph = core->memory->graph;
    next = graph ? run_slice(core, next, end, last, graph) : run_slice(core, next, end, last, NULL);
    if (next == core->batch->count)
        end_batch(core);
    return (Reached){next, slot_cycle(core->issue + core->issue_step)};
}

static void hold_next(void *state, Cycle time, PathCause cause) {
    InOrderCore *core = state;
    DependenceGraph *graph = core->memory->graph;
    Edge edge = edge_from(own_node(graph, AT_DISPATCH), cause);
    core->issue = held_until(core->issue, first_slot(time) - core->issue_step, NEXT_REASON(graph, dispatch), edge);
    if (cause == CAUSE_WAITING)
        core->fetch = front_end_idle(&core->front, core->fetch, time - core->issue_delay, edge, graph);
}

static Cycle finished(const void *state) {
    const InOrderCore *core = state;
    return later(core->finished + core->commit_delay, core->accesses.drained);
}

static Ports *ports(void *state) {
    return &((InOrderCore *)state)->ports;
}

/* Loads finish out of order, but count as if they did not. */
static Holding holding(void *state, Queue queue, Cycle time) {
    const LoadStore *accesses = &((InOrderCore *)state)->accesses;
    return queue == QUEUE_LOADS ? ring_holding(&accesses->loads, accesses->load_count, time)
                                : ring_holding(&accesses->stores, accesses->store_count, time);
}

static void *create(const Config *config, MemorySystem *memory) {
    const CoreConfig *given = &config->core;
    InOrderCore *core = allocate(1, sizeof *core);
    *core = (InOrderCore){
        .memory = memory,
        .issued = ring_new(given->fetch_queue),
        .fetch = first_slot(FIRST_CYCLE - 1),
        .issue_step = slot_step(given->dispatch_width),
        .finished = FIRST_CYCLE - given->commit_delay,
        .issue_delay = given->issue_delay,
        .commit_delay = given->commit_delay,
    };
    core->issued_uops = allocate(core->issued.mask + 1, sizeof *core->issued_uops);
    front_end_init(&core->front, config);
    ports_init(&core->ports, given, core_horizon(config));
    load_store_init(&core->accesses, config);
    return core;
}

static void destroy(void *state) {
    InOrderCore *core = state;
    ring_free(&core->issued);
    free(core->issued_uops);
    ports_free(&core->ports);
    load_store_free(&core->accesses);
    free(core);
}

static CoreCounts counts(const void *state) {
    const InOrderCore *core = state;
    return (CoreCounts){.cycles = core->finished + core->commit_delay - FIRST_CYCLE};
}

const CoreModel IN_ORDER_CORE = {create,    destroy,  run,   counts,  begin, advance,
                                 hold_next, finished, ports, holding, NULL,  NULL};
