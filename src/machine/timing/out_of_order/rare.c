/* The steps of pipeline.h that few µops take, kept out of its loop: recovering from a misprediction or a memory-order
 * violation, missing in a cache, running short of registers, and serializing. Also the work between batches. */
#include "machine/timing/out_of_order/state.h"
#include "machine/timing/out_of_order/store_sets.h"
#include "machine/timing/out_of_order/wrong_path.h"

#include <string.h>

/* Makes room for that many more entries, besides a batch's. */
static void slide_entries(Core *core, size_t more) {
    RobEntry *entry = core->latest.entry;
    if (entry + more + BATCH_UOPS < core->entries + core->entry_capacity)
        return;
    RobEntry *oldest = entry - core->window;
    memmove(core->entries, oldest, (core->window + 1) * sizeof *entry);
    core->register_holder = core->entries + later(core->register_holder - oldest, 0);
    core->latest.entry = core->entries + core->window;
}

/* With no architectural registers set aside, each register takes one for good when it is first named. */
static void name_registers(Core *core, const UopBatch *batch) {
    for (const Uop *uop = batch->uops; uop < batch->uops + batch->count; uop++) {
        for (int i = 0; i < UOP_SOURCES + UOP_TARGETS; i++) {
            uint8_t reg = i < UOP_SOURCES ? uop->sources[i] : uop->targets[i - UOP_SOURCES];
            if (LIKELY(core->is_named[reg]))
                continue;
            core->is_named[reg] = true;
            core->spare_registers -= (uint16_t)core->spare_registers > UOP_TARGETS;
        }
    }
}

void core_begin_batch(Core *core, const UopBatch *batch, const BatchHistory *history) {
    core->batch = batch;
    core->history = history;
    core->misprediction = history->mispredictions;
    core->memory->next = history->events.items;
    slide_entries(core, 0);
    if (!core->config.int_arch_regs)
        name_registers(core, batch);
}

/* A wrong path is taken to be fetched as fast as the latest batch could have been: each group takes its share of the
 * width, and on average leaves half of its last cycle unused. */
static void estimate_wrong_path_rate(Core *core) {
    int64_t width = core->config.fetch_width;
    int64_t slots = core->batch->count + (int64_t)core->front.groups * (width - 1) / 2;
    core->wrong_path_rate =
        earlier(RATE_CYCLES * width * core->batch->count / later(slots, 1), RATE_CYCLES * core->config.dispatch_width);
    core->front.groups = 0;
}

void core_end_batch(Core *core) {
    Latest *latest = &core->latest;
    latest->fetch = slot_trim(latest->fetch, core->front.step);
    latest->dispatch = slot_trim(latest->dispatch, core->dispatch_step);
    latest->commit = slot_trim(latest->commit, core->commit_step);
    store_sets_age(&core->sets, core->accesses.store_count);
    estimate_wrong_path_rate(core);
}

void core_fetch_rarely(Core *core, uint16_t index, unsigned flags, Room room) {
    Latest *latest = &core->latest;
    DependenceGraph *graph = core->memory->graph;
    if (!(flags & OUTCOME_FETCH)) {
        latest->fetch += core->front.step;
        return;
    }
    if (flags & OUTCOME_RARE_FETCH) {
        latest->fetch = front_end_start_rare_group(&core->front, core->memory, index, flags, latest->fetch, room);
        if (core->front.arrival)
            hold_dispatch(latest, front_end_deliver_arrived(&core->front), core->front.arrival_edge, graph);
    } else {
        latest->fetch = FRONT_END_START_GROUP(&core->front, flags, latest->fetch, room, graph);
    }
    if (flags & OUTCOME_TRAP)
        latest->fetch = front_end_trap(&core->front, latest->fetch, &core->accesses, slot_cycle(latest->commit),
                                       core->ports.ops[OP_SYSTEM].latency, graph);
    hold_dispatch(latest, front_end_deliver(&core->front, latest->fetch), FROM_FETCH, graph);
}

/* Which kind would be short, were the entry before the holder the latest one freed. */
static PathCause short_registers(const Core *core, const RobEntry *holder) {
    RegisterCounts left = core->spare_registers + holder[-1].registers - core->registers;
    return left & REGISTER_SIGNS & UINT16_MAX ? CAUSE_INT_REGISTERS : CAUSE_FP_REGISTERS;
}

/* Whether registers would still be lacking once this entry is freed. If so, they are for every earlier entry too. */
ALWAYS_INLINE bool is_short_after(const Core *core, const RobEntry *entry) {
    return (core->spare_registers + entry->registers - core->registers) & REGISTER_SIGNS;
}

ALWAYS_INLINE void wait_for_registers(Core *core, DependenceGraph *graph) {
    Latest *latest = &core->latest;
    const RobEntry *holder = latest->entry - core->config.rob;
    if (core->register_holder > holder)
        holder = core->register_holder;
    /* It usually moves by a few entries, and the host cannot predict how many. */
    if (holder + 4 < latest->entry)
        holder += is_short_after(core, holder) + is_short_after(core, holder + 1) + is_short_after(core, holder + 2) +
                  is_short_after(core, holder + 3);
    while (holder + 1 < latest->entry && is_short_after(core, holder))
        holder++;
    core->register_holder = holder;
    if (graph && holder->freed > latest->dispatch)
        graph->step->reasons.dispatch = edge_from(holder->uop + AT_COMMIT, short_registers(core, holder));
    latest->dispatch = later(latest->dispatch, holder->freed);
}

void core_wait_for_registers(Core *core) {
    wait_for_registers(core, NULL);
}

void core_wait_for_registers_with_graph(Core *core) {
    wait_for_registers(core, core->memory->graph);
}

Cycle core_book_slowly(Core *core, const OpTiming *op, Cycle ready) {
    Cycle time = ports_book(&core->ports, op, ready);
    Latest *latest = &core->latest;
    DependenceGraph *graph = core->memory->graph;
    /* The horizon is no part of the design, so the path goes on from what held the µop itself. */
    hold_dispatch(latest, first_slot(core->ports.blank_from - core->horizon),
                  edge_from(own_node(graph, AT_ISSUE), CAUSE_DEPENDENCES), graph);
    for (size_t i = 0; i < COUNT_OF(core->queues); i++)
        if (slot_cycle(latest->dispatch) - core->queues[i].collected > core->horizon / 2)
            issue_queue_collect_through(&core->queues[i], slot_cycle(latest->dispatch) - core->queues[i].release_delay);
    return time;
}

/* How many places in the ROB are free by `time`, found by halving: entries are freed in order. */
static int64_t free_places(const Core *core, StridedTimes freed, Cycle time) {
    int64_t oldest = 1 - core->config.rob;
    int64_t low = 0;
    for (int64_t count = core->config.rob - 1; count > 1; count -= count / 2)
        low += column_at(freed, oldest + low + count / 2 - 1) <= first_slot(time) ? count / 2 : 0;
    return low;
}

/* How many µops come in behind the latest one until `resolved`. None do while their code is being waited for. */
static int64_t wrong_path_uops(const Core *core, const Misprediction *branch, Cycle resolved) {
    Cycle cycles = resolved - slot_cycle(core->latest.dispatch) + 1;
    const MemoryEvent *event = core->memory->next;
    if (branch && event->kind == EVENT_WRONG_PATH && event->uop == branch->uop + 1)
        cycles -= memory_idle_latency(core->memory, event);
    return later(cycles, 1) * core->wrong_path_rate / RATE_CYCLES;
}

/* A wrong path that is walked out of the ROB holds up dispatch and commit meanwhile. */
static void walk_rob(Core *core, Cycle resolved, Slot refetch, int64_t uops, Edge *reason, Edge edge) {
    Latest *latest = &core->latest;
    Cycle cycles = (Cycle)divide_up(later(uops, 1), core->config.squash_width);
    Slot resumed = front_end_deliver(&core->front, refetch) + first_slot(cycles - 1) - core->dispatch_step;
    latest->dispatch = held_until(latest->dispatch, resumed, reason, edge);
    latest->commit = later(latest->commit, first_slot(resolved + cycles + 1));
}

void core_keep_places(Core *core, Slot freed, int64_t uops) {
    slide_entries(core, uops);
    RobEntry *entry = core->latest.entry;
    entry->freed = freed;
    for (int64_t i = 1; i <= uops; i++)
        entry[i] = *entry;
    core->latest.entry += uops;
}

static void start_misses_early(Core *core, const Misprediction *branch, Cycle resolved, int64_t room,
                               StridedTimes ready) {
    WrongPath path = {
        .batch = core->batch,
        .history = core->history,
        .branch = branch,
        .memory = core->memory,
        .ops = core->ports.ops,
        .ready = ready,
        .start = slot_cycle(core->latest.dispatch) + core->issue_delay,
        .resolved = resolved,
        .uops = wrong_path_uops(core, branch, resolved),
        .most_uops = room,
        .queue_size = core->config.iq,
        .store_queue_size = core->config.sq,
    };
    wrong_path_run(&path, core->early_issue);
}

/* The last time that the batch went that way stands in for the wrong path. */
static void forget_wrong_path_stores(Core *core, const Misprediction *branch, int64_t uops) {
    const Uop *batch = core->batch->uops;
    uint32_t start = find_earlier(batch, branch->uop, branch->predicted_pc);
    forget_squashed_stores(&core->sets, batch + start, earlier(uops, branch->uop - start));
}

int64_t core_recover(Core *core, Cycle resolved, StridedTimes freed, StridedTimes ready) {
    const Misprediction *branch = core->misprediction++;
    DependenceGraph *graph = core->memory->graph;
    if (branch->redirect == REDIRECT_DECODE) {
        front_end_redirect_from_decode(&core->front, core->latest.fetch, graph);
        return NOT_WALKED;
    }
    int64_t room = free_places(core, freed, resolved);
    int64_t uops = earlier(wrong_path_uops(core, branch, resolved), room);
    core->squashed += uops;
    if (core->config.wrong_path)
        start_misses_early(core, branch, resolved, room, ready);
    Slot refetch = front_end_redirect(&core->front, resolved, graph);
    if (core->sets.all_done > slot_cycle(refetch))
        forget_wrong_path_stores(core, branch, uops);
    if (!core->config.squash_width)
        return NOT_WALKED;
    walk_rob(core, resolved, refetch, uops, NEXT_REASON(graph, dispatch), core->front.resume_edge);
    if (graph && graph->step->times[AT_COMMIT] != (Moment)slot_cycle(core->latest.commit)) {
        graph->step->times[AT_COMMIT] = slot_cycle(core->latest.commit);
        graph->step->reasons.commit = CAUSE_MISPREDICTS + 1;
    }
    return uops;
}

/* A load that misses may have been started already, by a wrong path. */
ALWAYS_INLINE Cycle time_miss(Core *core, const UopHistory *outcome, Slot fetched, Cycle issued,
                              DependenceGraph *graph) {
    uint16_t index = outcome - core->history->outcomes;
    Cycle early = core->early_issue[index];
    Cycle to_cache = core->ports.ops[OP_LOAD].latency;
    core->early_issue[index] = 0;
    memory_advance(core->memory, slot_cycle(fetched));
    if (!early || may_be_queued(&core->accesses, outcome->source_store))
        return load_data(&core->accesses, core->memory, index, outcome, issued + to_cache, graph);
    start_access(graph);
    Cycle done = access_cache(&core->accesses, core->memory, index, outcome, earlier(early, issued) + to_cache, graph);
    Cycle hit = issued + to_cache + core->accesses.hit_latency;
    if (hit >= done)
        start_access(graph);
    return later(done, hit);
}

Cycle core_time_miss(Core *core, const UopHistory *outcome, Slot fetched, Cycle issued) {
    return time_miss(core, outcome, fetched, issued, NULL);
}

Cycle core_time_miss_with_graph(Core *core, const UopHistory *outcome, Slot fetched, Cycle issued) {
    return time_miss(core, outcome, fetched, issued, core->memory->graph);
}

static void teach_store_sets(Core *core, const Uop *load, const StoreTimes *store, StridedTimes ready) {
    Violation violation = {
        .batch = core->batch,
        .load = load,
        .accesses = &core->accesses,
        .ops = core->ports.ops,
        .ready = ready,
        .has_stamps = core->memory->graph,
        .granule = core->config.alias_granule,
        .start = slot_cycle(core->latest.dispatch) + core->issue_delay,
        .found = store->address_known,
        .uops = wrong_path_uops(core, NULL, store->address_known),
        .most_uops = core->config.rob,
        .queue_size = core->config.iq,
    };
    squash_after_violation(&core->sets, &violation);
    store_sets_learn(&core->sets, store->pc, load->pc);
}

Cycle core_replay_load(Core *core, const Uop *load, Cycle issue, const StoreTimes *store, StridedTimes ready) {
    if (core->config.disambiguation != DISAMBIGUATION_STORE_SETS)
        return issue;
    Latest *latest = &core->latest;
    DependenceGraph *graph = core->memory->graph;
    Edge edge = graph ? edge_from(nodes_of_store(&core->accesses, store)->address, CAUSE_MEMORY_ORDER) : 0;
    teach_store_sets(core, load, store, ready);
    if (store_sets_would_know(&core->sets, load->pc)) {
        if (graph)
            blame_issue(graph, store->address_known, edge);
        return core_book_slowly(core, &core->ports.ops[OP_LOAD], store->address_known);
    }
    core->replays++;
    Slot refetch = front_end_refetch(&core->front, store->address_known);
    if (core->config.squash_width)
        walk_rob(core, store->address_known, refetch,
                 earlier(wrong_path_uops(core, NULL, store->address_known), core->config.rob), REASON(graph, dispatch),
                 edge);
    latest->fetch = held_until(latest->fetch, refetch, REASON(graph, fetch), edge);
    hold_dispatch(latest, front_end_deliver(&core->front, latest->fetch), FROM_FETCH, graph);
    if (graph)
        graph->step->reasons.issue = 0;
    return core_book_slowly(core, &core->ports.ops[OP_LOAD], slot_cycle(latest->dispatch) + core->issue_delay);
}

void core_raise_barrier(Core *core, Cycle time, Node node) {
    Edge edge = edge_from(node, CAUSE_SERIALIZING);
    core->barrier = held_until(core->barrier, time, &core->barrier_edge, edge);
    core->sets.store_done[0] = held_until(core->sets.store_done[0], time, core->set_edges, edge);
}

/* A fence or system µop executes when all before it is done. Accesses wait for a fence, and everything for the other.
 */
Cycle core_serialize(Core *core, const Uop *uop) {
    Latest *latest = &core->latest;
    DependenceGraph *graph = core->memory->graph;
    Node node;
    Cycle drained = all_drained(&core->accesses, slot_cycle(latest->commit), &node, graph);
    if (uop->flags & UOP_DRAIN_ONLY) {
        hold_dispatch(latest, first_slot(drained + core->config.release_delay), edge_from(node, CAUSE_SERIALIZING),
                      graph);
        return slot_cycle(latest->dispatch) + core->issue_delay + 1;
    }
    Cycle start =
        held_until(drained, slot_cycle(latest->dispatch) + core->issue_delay, &node, own_node(graph, AT_DISPATCH));
    Cycle complete = start + core->ports.ops[uop->op].latency;
    complete_after_drain(graph, node);
    core_raise_barrier(core, complete, own_node(graph, AT_COMPLETE));
    if (uop->op == OP_SYSTEM)
        latest->fetch = front_end_restart(&core->front, latest->fetch, complete + core->commit_delay, graph);
    return complete;
}
