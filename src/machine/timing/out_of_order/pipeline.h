/* The out-of-order core: every constraint that a µop meets from fetch to commit, in the order that it meets them.
 * run_uop, at the end, puts the steps together.
 *
 * There is no loop over cycles. µops are taken one at a time in program order, and each of a µop's times is the latest
 * of the constraints on it, which all come from older µops. That has a price:
 * - A younger µop never delays an older one, as it can in hardware by taking an unpipelined unit or an MSHR first.
 * - Caches and predictors have seen the µops already, in program order. A µop's UopHistory says what they found.
 * - A recording has no wrong paths, so their effects are estimated when a branch resolves.
 *
 * This file is compiled for one core, and for a core in each lane of a vector (times.h). To follow one core, read
 * `Times` as a cycle or a slot (stage.h), `Cores` as a Core, and EACH_LANE as a block that runs once. What few µops
 * need is in the core_ functions of rare.c. Whatever mentions `graph`, an Edge or a reason only records why a time is
 * what it is, for the critical path, and changes no time. */
#pragma once

#ifdef IN_LANES
#include "machine/timing/out_of_order/lanes/lane_cores.h"
#else
#include "machine/timing/out_of_order/one_core.h"
#endif

/* The µop in flight on one of the cores, for the steps that each core takes by itself. */
typedef struct {
    Core *core;
    Position *latest;
    size_t number;
    Flight flight;
} Lane;

/* That core's slot at fetch, dispatch or commit. */
#define OWN(lane, stage) AT((lane).latest->stage, (lane).number)

/* The loop keeps the latest slots in the host's registers. These two call a function that works on the copy in memory:
 * that of one lane's Core, or that of `cores`. */
#define RARELY(lane, call)                                    \
    do {                                                      \
        hand_over((lane).core, (lane).latest, (lane).number); \
        call;                                                 \
        take_back((lane).core, (lane).latest, (lane).number); \
    } while (0)

#define SELDOM(cores, held, call)  \
    do {                           \
        (cores)->latest = *(held); \
        call;                      \
        *(held) = (cores)->latest; \
    } while (0)

ALWAYS_INLINE Lane lane_of(Cores *cores, Position *latest, Flight flight, size_t lane) {
    flight.outcome = outcome_in(cores, flight.outcome, lane);
    return (Lane){core_in(cores, lane), latest, lane, flight};
}

ALWAYS_INLINE uint16_t index_in_batch(Lane lane) {
    return lane.flight.outcome - lane.core->history->outcomes;
}

/* Dispatch is in order, so stalling this µop until a slot stalls all later ones too. */
ALWAYS_INLINE void stall_dispatch(Position *latest, Times slots, Edge edge, DependenceGraph *graph) {
    latest->dispatch = wait_until(latest->dispatch, slots, REASON(graph, dispatch), edge);
}

ALWAYS_INLINE void stall_own_dispatch(Lane lane, Slot slot, Edge edge) {
    OWN(lane, dispatch) = held_until(OWN(lane, dispatch), slot, REASON(lane.flight.graph, dispatch), edge);
}

/* ---- Fetch and dispatch ----
 * Decode and rename have no width or queue of their own here: they are a delay from fetch to dispatch. */

/* A fetch group that follows a redirect, misses in a cache or TLB, or traps. */
__attribute__((noinline)) static void start_rare_group(Cores *cores, const UopHistory *outcome) {
    EACH_LANE(cores, number) {
        Lane lane = lane_of(cores, &cores->latest, (Flight){.outcome = outcome}, number);
        Room room = fetch_room_in(cores, lane.latest, number);
        RARELY(lane, core_fetch_rarely(lane.core, index_in_batch(lane), lane.flight.outcome->flags, room));
    }
    note_fetches(cores, outcome);
}

/* Takes the next slot of each in-order stage, and a ROB entry, which is free once the µop a whole ROB back has
 * committed. Only the first µop of a fetch group waits for room in the fetch queue, so a group may overfill it.
 *
 * On a usual core fetch is as wide as dispatch, so only that first µop can be late for dispatch. */
ALWAYS_INLINE void fetch_and_dispatch(Cores *cores, Position *latest, Flight flight, bool limits_registers) {
    unsigned flags = flight.outcome->flags;
    open_entry(cores, latest, limits_registers);
    latest->dispatch = plus(latest->dispatch, cores->dispatch_step);
    latest->commit = plus(latest->commit, cores->commit_step);
    bool starts_group = flags & OUTCOME_FETCH;
    if (LIKELY(!starts_group)) {
        latest->fetch = plus(latest->fetch, cores->front.step);
    } else if (LIKELY(!(flags & OUTCOME_RARE_FETCH))) {
        Rooms room = fetch_queue_room(cores, latest);
        latest->fetch = FRONT_END_START_GROUP(&cores->front, flags, latest->fetch, room, flight.graph);
    } else {
        SELDOM(cores, latest, start_rare_group(cores, flight.outcome));
        starts_group = false;
    }
    if (starts_group || !flight.is_usual)
        stall_dispatch(latest, plus(floors_of(latest->fetch), cores->front.to_dispatch), FROM_FETCH, flight.graph);
    stall_dispatch(latest, rob_room(cores, latest), rob_edge(cores, latest), flight.graph);
}

/* ---- Registers ----
 * Physical registers are counted, not named. Each result takes one at dispatch, and one comes back when its ROB entry
 * is freed; rename_registers stalls dispatch until enough have. Renaming leaves only true dependences, so one table
 * by architectural register says when each value is ready. Every result is bypassed to every unit at no cost. */

ALWAYS_INLINE Times pair_ready(const Cores *cores, const uint8_t *sources) {
    return latest_of(ready_at(cores, sources[0]), ready_at(cores, sources[1]));
}

/* Takes an entry of that table, notes it as the last operand, and gives its cycle. */
ALWAYS_INLINE Times await_operand(Times operand, DependenceGraph *graph) {
    if (graph)
        graph->step->operand = for_graph(operand);
    return ready_cycles(operand, graph);
}

ALWAYS_INLINE Times operands_ready(const Cores *cores, Flight flight) {
    uint16_t more;
    memcpy(&more, flight.uop->sources + 2, sizeof more);
    Times ready = pair_ready(cores, flight.uop->sources);
    if (UNLIKELY(more))
        ready = latest_of(ready, pair_ready(cores, flight.uop->sources + 2));
    return await_operand(ready, flight.graph);
}

/* ---- Issue ----
 * Selection is oldest first. Units are pools of a size, not ports that several kinds of unit share, and a µop is bound
 * to none before it issues. A load's dependants wake when it has its data, so none issues too early and is replayed. */

ALWAYS_INLINE void wait_for_issue_queue(Lane lane, IssueQueue *queue) {
    stall_own_dispatch(lane, first_slot(issue_queue_collect(queue, slot_cycle(OWN(lane, dispatch)))),
                       edge_from(0, queue == lane.core->queues ? CAUSE_ISSUE_QUEUE : CAUSE_FP_ISSUE_QUEUE));
}

/* Stalls dispatch while the queue is full. Gives the first cycle in which the µop can ask for a unit. */
ALWAYS_INLINE Times enter_issue_queue(Cores *cores, Position *latest, Flight flight, OpClass op, Times ready) {
    ALL_LANES(lane) {
        IssueQueue *queue = issue_queue_in(cores, flight, op, lane);
        if (UNLIKELY(!issue_queue_enter(queue)))
            wait_for_issue_queue((Lane){core_in(cores, lane), latest, lane, flight}, queue);
    }
    return latest_of(ready, plus(cycles_of(latest->dispatch), cores->issue_delay));
}

/* Gives the first cycle from `earliest` on that has a free issue slot and a free unit, and takes both. */
ALWAYS_INLINE Cycle book(Lane lane, OpClass op, Cycle earliest, bool is_pipelined) {
    Core *core = lane.core;
    const OpTiming *timing = &core->ports.ops[op];
    Cycle time = earliest;
    if (UNLIKELY((!is_pipelined && timing->occupancy > 1) || !ports_book_quickly(&core->ports, timing, &time)))
        RARELY(lane, time = core_book_slowly(core, timing, time));
    if (lane.flight.graph && UNLIKELY(time > earliest)) {
        Reasons *reasons = &lane.flight.graph->step->reasons;
        reasons->issue = ports_blame(&core->ports, op, time) + 1;
        reasons->waited = earlier(time - earliest, UINT8_MAX);
    }
    return time;
}

/* Gives the issue cycle of a µop for a pipelined unit. */
ALWAYS_INLINE Times issue(Cores *cores, Position *latest, Flight flight, OpClass op, Times ready) {
    Times earliest = enter_issue_queue(cores, latest, flight, op, ready);
#ifdef IN_LANES
    return book_in_lanes(cores, op, earliest);
#else
    return book((Lane){cores, latest, 0, flight}, op, earliest, true);
#endif
}

ALWAYS_INLINE void leave_issue_queue(Cores *cores, Flight flight, OpClass op, Times issued, Times left) {
    count_departure(cores, flight, op, left);
    if (flight.graph) {
        flight.graph->step->times[AT_ISSUE] = for_graph(issued);
        flight.graph->step->left = for_graph(left);
    }
}

/* ---- Commit ----
 * Every kind of µop below ends here. Results need no write-back port, so any number may complete in one cycle. */

ALWAYS_INLINE void commit(Cores *cores, Position *latest, Flight flight, Times complete) {
    latest->commit = latest_of(latest->commit, first_slots(plus(complete, cores->commit_delay)));
    close_entry(cores, latest, plus(floors_of(latest->commit), cores->release_delay));
    set_ready(cores, flight.uop, complete, flight.graph);
    if (!flight.graph)
        return;
    name_entry(latest, flight.graph->uop);
    Moment *times = flight.graph->step->times;
    times[AT_FETCH] = slot_cycle(AT(latest->fetch, 0));
    times[AT_DISPATCH] = slot_cycle(AT(latest->dispatch, 0));
    times[AT_COMPLETE] = for_graph(complete);
    times[AT_COMMIT] = slot_cycle(AT(latest->commit, 0));
}

/* ---- Arithmetic ----
 * A class of µop has one latency, whatever its operands are; that goes for division too. */

/* A µop that needs only a pipelined unit. Gives when it completes. */
ALWAYS_INLINE Times run_plain(Cores *cores, Position *latest, Flight flight, OpClass op) {
    Times issued = issue(cores, latest, flight, op, operands_ready(cores, flight));
    Times complete = plus(issued, latency_of(cores, op));
    leave_issue_queue(cores, flight, op, issued, issued);
    commit(cores, latest, flight, complete);
    return complete;
}

ALWAYS_INLINE void run_unpipelined(Cores *cores, Position *latest, Flight flight) {
    OpClass op = flight.uop->op;
    Spread time;
    spread(&time, enter_issue_queue(cores, latest, flight, op, operands_ready(cores, flight)));
    EACH_LANE(cores, number) {
        time.of[number] = book((Lane){core_in(cores, number), latest, number, flight}, op, time.of[number], false);
    }
    Times issued = gather(&time);
    leave_issue_queue(cores, flight, op, issued, issued);
    commit(cores, latest, flight, plus(issued, latency_of(cores, op)));
}

/* ---- Branches ----
 * The history pass has found already whether fetch went the wrong way. No wrong-path µop takes a unit or an entry of
 * the issue queue; core_recover estimates how many there were, and restarts fetch. */

/* Some cores limit how many branches may be unresolved. They free those entries in order. */
ALWAYS_INLINE void enter_branch_queue(Lane lane) {
    const Core *core = lane.core;
    const Ring *branches = &core->branches;
    if (core->config.branches)
        stall_own_dispatch(
            lane, ring_wait(branches, core->branch_count),
            lane.flight.graph ? core->branch_edges[(core->branch_count - branches->size) & branches->mask] : 0);
}

ALWAYS_INLINE void leave_branch_queue(Lane lane, Cycle resolved) {
    Core *core = lane.core;
    if (!core->config.branches)
        return;
    if (lane.flight.graph)
        core->branch_edges[core->branch_count & core->branches.mask] =
            edge_from(own_node(lane.flight.graph, AT_COMPLETE), CAUSE_BRANCH_LIMIT);
    ring_put(&core->branches, core->branch_count++, first_slot(resolved + core->config.release_delay));
}

__attribute__((noinline)) static void recover(Cores *cores, const UopHistory *outcome, Spread resolved) {
    EACH_LANE(cores, number) {
        Lane lane = lane_of(cores, &cores->latest, (Flight){.outcome = outcome}, number);
        if (!(lane.flight.outcome->flags & OUTCOME_REDIRECT))
            continue;
        StridedTimes freed = freed_column(cores, lane.latest, number);
        int64_t walked;
        RARELY(lane, walked = core_recover(lane.core, resolved.of[number], freed, ready_column(cores, number)));
        if (walked != NOT_WALKED)
            keep_places(cores, number, slot_floor(lane.core->latest.commit) + lane.core->release_delay, walked);
    }
}

ALWAYS_INLINE void run_branch(Cores *cores, Position *latest, Flight flight) {
    if (!flight.is_usual)
        EACH_LANE(cores, number) {
            enter_branch_queue(lane_of(cores, latest, flight, number));
        }
    Times complete = run_plain(cores, latest, flight, OP_BRANCH);
    Spread resolved;
    spread(&resolved, complete);
    if (!flight.is_usual)
        EACH_LANE(cores, number) {
            leave_branch_queue(lane_of(cores, latest, flight, number), resolved.of[number]);
        }
    if (UNLIKELY(flight.outcome->flags & OUTCOME_REDIRECT))
        SELDOM(cores, latest, recover(cores, flight.outcome, resolved));
}

/* ---- Loads ----
 * A load waits for its operands and for the stores that the store sets predict it to depend on. The store queue is
 * not searched: the history pass has named the latest store that the load reads from, and the latest that seems to
 * overlap it. Only the second can cause a replay, so passing an older store of the same address goes unnoticed. */

/* A load that may meet a queued store, a miss, or a line still on its way. A replay changes its issue cycle. */
ALWAYS_INLINE Cycle complete_load(Lane lane, Cycle *issued, StridedTimes ready) {
    Core *core = lane.core;
    const UopHistory *outcome = lane.flight.outcome;
    DependenceGraph *graph = lane.flight.graph;
    Cycle to_cache = core->ports.ops[OP_LOAD].latency;
    if (may_be_queued(&core->accesses, outcome->alias_store)) {
        const StoreTimes *store = earlier_store(&core->accesses, outcome->alias_store);
        if (UNLIKELY(*issued + to_cache < store->address_known))
            RARELY(lane, *issued = core_replay_load(core, lane.flight.uop, *issued, store, ready));
    }
    if (UNLIKELY(outcome->flags & OUTCOME_DATA_EVENTS))
        return (graph ? core_time_miss_with_graph : core_time_miss)(core, outcome, OWN(lane, fetch), *issued);
    return load_data(&core->accesses, core->memory, 0, outcome, *issued + to_cache, graph);
}

ALWAYS_INLINE Times complete_loads(Cores *cores, Position *latest, Flight flight, Times *issued) {
    Spread time;
    Spread complete;
    spread(&time, *issued);
    spread(&complete, *issued);
    EACH_LANE(cores, number) {
        Lane lane = lane_of(cores, latest, flight, number);
        complete.of[number] = complete_load(lane, &time.of[number], ready_column(cores, number));
    }
    complete_along_tip(flight.graph);
    note_loads(cores, flight.outcome);
    *issued = gather(&time);
    return gather(&complete);
}

ALWAYS_INLINE void blame_store_set(const Core *core, Flight flight, Cycle issued) {
    if (flight.graph && UNLIKELY(issued == store_sets_ready(&core->sets, flight.uop->pc)))
        blame_issue(flight.graph, issued, core->set_edges[store_sets_find(&core->sets, flight.uop->pc)]);
}

ALWAYS_INLINE void run_load(Cores *cores, Position *latest, Flight flight) {
    stall_dispatch(latest, load_queue_room(cores), load_queue_edge(&core_in(cores, 0)->accesses, flight.graph),
                   flight.graph);
    Times ready = latest_of(operands_ready(cores, flight), predicted_stores_ready(cores, flight.uop));
    Times issued = issue(cores, latest, flight, OP_LOAD, ready);
    blame_store_set(core_in(cores, 0), flight, for_graph(issued));
    Times complete = plus(plus(issued, latency_of(cores, OP_LOAD)), hit_latency_of(cores));
    if (!is_quiet_load(cores, flight.outcome, issued))
        complete = complete_loads(cores, latest, flight, &issued);
    leave_issue_queue(cores, flight, OP_LOAD, issued, pick(cores->holds_accesses, complete, issued));
    commit(cores, latest, flight, complete);
    leave_load_queue(cores, latest, flight.graph);
}

/* ---- Stores ----
 * A store is one µop. Where the design splits stores, it issues once its address is ready, and its data follows
 * without a second issue slot. It goes to the cache after it has committed (write_store). */

/* When the barriers and the stores of its set let a store issue, and along which edge. An atomic one also waits for
 * all before it to finish. */
ALWAYS_INLINE Cycle store_ordered(Lane lane, uint32_t set, Edge *edge) {
    const Core *core = lane.core;
    DependenceGraph *graph = lane.flight.graph;
    Cycle ordered = set ? core->sets.store_done[set] : core->barrier;
    *edge = !graph ? 0 : set ? core->set_edges[set] : core->barrier_edge;
    if (LIKELY(!(lane.flight.uop->flags & UOP_ATOMIC)))
        return ordered;
    Node node;
    Cycle drained = all_drained(&core->accesses, slot_cycle(OWN(lane, commit)), &node, graph);
    return held_until(ordered, drained, edge, edge_from(node, CAUSE_SERIALIZING));
}

/* Takes when the address has been computed, and gives when it has been translated too. Loads of the store's set wait
 * until then. */
ALWAYS_INLINE Cycle resolve_store_address(Lane lane, uint32_t set, Cycle address) {
    Core *core = lane.core;
    DependenceGraph *graph = lane.flight.graph;
    graph_follow(graph, edge_from(own_node(graph, AT_ISSUE), CAUSE_DEPENDENCES));
    if (UNLIKELY(lane.flight.outcome->flags & OUTCOME_DATA_EVENTS)) {
        memory_advance(core->memory, slot_cycle(OWN(lane, fetch)));
        address = memory_translate(core->memory, index_in_batch(lane), SIDE_DATA, address);
    }
    if (set || (!lane.flight.is_usual && core->config.disambiguation == DISAMBIGUATION_WAIT)) {
        core->sets.store_done[set] =
            held_until(core->sets.store_done[set], address, graph ? &core->set_edges[set] : NULL,
                       edge_from(edge_node(graph_tip(graph)), CAUSE_MEMORY_ORDER));
        core->sets.all_done = later(core->sets.all_done, address);
    }
    complete_along_tip(graph);
    return address;
}

/* Takes an entry of the store queue, and gives the issue cycle. `known` is set to when that entry has the address. */
ALWAYS_INLINE Times issue_store(Cores *cores, Position *latest, Flight flight, Times operand, Times *known) {
    DependenceGraph *graph = flight.graph;
    bool needs_each_lane = store_needs_each_lane(cores, flight);
    stall_dispatch(latest, first_slots(store_queue_room(cores)), store_queue_edge(&core_in(cores, 0)->accesses, graph),
                   graph);
    Times ordered = load_times(&cores->barrier);
    Edge edge = 0;
    uint32_t sets[LANES] = {0};
    Spread time;
    if (needs_each_lane) {
        spread(&time, ordered);
        EACH_LANE(cores, number) {
            sets[number] = store_sets_find(&core_in(cores, number)->sets, flight.uop->pc);
            time.of[number] = store_ordered(lane_of(cores, latest, flight, number), sets[number], &edge);
        }
        ordered = gather(&time);
    }
    Times issued = issue(cores, latest, flight, OP_STORE, latest_of(await_operand(operand, graph), ordered));
    if (graph && UNLIKELY(for_graph(issued) == for_graph(ordered)))
        blame_issue(graph, for_graph(issued), edge);
    *known = plus(issued, latency_of(cores, OP_STORE));
    if (needs_each_lane) {
        spread(&time, *known);
        EACH_LANE(cores, number) {
            time.of[number] =
                resolve_store_address(lane_of(cores, latest, flight, number), sets[number], time.of[number]);
        }
        *known = gather(&time);
    }
    return issued;
}

/* On some cores no store completes before the one ahead of it. */
ALWAYS_INLINE Times complete_in_order(Cores *cores, Times complete, DependenceGraph *graph) {
    Spread time;
    spread(&time, complete);
    EACH_LANE(cores, number) {
        const Core *core = core_in(cores, number);
        if (!core->config.stores_finish_in_order)
            continue;
        const StoreTimes *before = earlier_store(&core->accesses, 1);
        time.of[number] =
            held_until(time.of[number], before->data_known, REASON(graph, complete),
                       graph ? edge_from(nodes_of_store(&core->accesses, before)->data, CAUSE_MEMORY_ORDER) : 0);
    }
    return gather(&time);
}

/* Sends a committed store to the cache, given when the store queue had its address and its data. */
ALWAYS_INLINE void drain_store(Lane lane, Cycle address, Cycle data) {
    Core *core = lane.core;
    Flight flight = lane.flight;
    LoadStore *accesses = &core->accesses;
    uint16_t index = UNLIKELY(flight.outcome->flags & OUTCOME_DATA_EVENTS) ? index_in_batch(lane) : 0;
    write_store(accesses, core->memory, index, flight.outcome, (StoreTimes){flight.uop->pc, address, data, 0},
                slot_cycle(OWN(lane, commit)), own_node(flight.graph, AT_COMMIT), flight.graph);
    if (UNLIKELY(flight.uop->flags & UOP_ATOMIC))
        core_raise_barrier(core, accesses->drained, accesses->drained_node);
}

ALWAYS_INLINE void run_store(Cores *cores, Position *latest, Flight flight) {
    DependenceGraph *graph = flight.graph;
    Times address = pair_ready(cores, flight.uop->sources);
    Times data = pair_ready(cores, flight.uop->sources + UOP_STORE_DATA);
    Times known;
    Times issued =
        issue_store(cores, latest, flight, pick(cores->splits_stores, address, latest_of(address, data)), &known);
    Times data_ready = ready_cycles(data, graph);
    Times complete = wait_until(known, next_cycles(data_ready), REASON(graph, complete),
                                edge_from(for_graph(data), CAUSE_DEPENDENCES));
    if (!flight.is_usual) {
        complete = complete_in_order(cores, complete, graph);
        note_barriers(cores);
    }
    leave_issue_queue(cores, flight, OP_STORE, issued,
                      pick(cores->holds_accesses, complete, latest_of(issued, data_ready)));
    commit(cores, latest, flight, complete);
    if (drain_in_lanes(cores, latest, flight, known, complete))
        return;
    Spread addresses;
    Spread datas;
    spread(&addresses, known);
    spread(&datas, complete);
    EACH_LANE(cores, number) {
        drain_store(lane_of(cores, latest, flight, number), addresses.of[number], datas.of[number]);
    }
    note_stores(cores, flight.uop, flight.outcome);
}

/* ---- No-ops, fences and system µops ----
 * These take no unit and no entry of the issue queue. A system call costs one fixed latency: a recording does not hold
 * the kernel's instructions. */

/* A system µop may have restarted fetch in the middle of a group, where the next µop would not look at it. */
ALWAYS_INLINE void follow_refetch(Lane lane) {
    const Core *core = lane.core;
    Slot before = front_end_deliver(&core->front, OWN(lane, fetch) + core->front.step) - core->dispatch_step;
    OWN(lane, dispatch) = held_until(OWN(lane, dispatch), before, NEXT_REASON(lane.flight.graph, dispatch), FROM_FETCH);
}

ALWAYS_INLINE void run_unitless(Cores *cores, Position *latest, Flight flight) {
    DependenceGraph *graph = flight.graph;
    Cycle fetched = slot_cycle(AT(latest->fetch, 0));
    Times complete = cycles_of(latest->dispatch);
    if (flight.uop->op != OP_NOP) {
        EACH_LANE(cores, number) {
            Lane lane = {core_in(cores, number), latest, number, flight};
            RARELY(lane, AT(complete, number) = core_serialize(lane.core, flight.uop));
        }
        note_barriers(cores);
    }
    commit(cores, latest, flight, complete);
    if (graph) {
        graph->step->times[AT_FETCH] = fetched;
        graph->step->times[AT_ISSUE] = slot_cycle(AT(latest->dispatch, 0));
        graph->step->operand = 0;
    }
    if (flight.uop->op == OP_SYSTEM)
        EACH_LANE(cores, number) {
            follow_refetch((Lane){core_in(cores, number), latest, number, flight});
        }
}

/* ---- One µop ---- */

ALWAYS_INLINE void time_rare(Cores *cores, Flight flight) {
    if (flight.uop->op != OP_NOP && flight.uop->op < OP_BRANCH)
        run_unpipelined(cores, &cores->latest, flight);
    else
        run_unitless(cores, &cores->latest, flight);
}

__attribute__((noinline)) static void run_rare(Cores *cores, const Uop *uop) {
    time_rare(cores, (Flight){.uop = uop});
}

__attribute__((noinline)) static void run_rare_with_graph(Cores *cores, const Uop *uop) {
    time_rare(cores, (Flight){.uop = uop, .graph = core_in(cores, 0)->memory->graph});
}

/* A fused µop shares the slots and the ROB entry of the one before it, but issues by itself. */
ALWAYS_INLINE void run_uop(Cores *cores, Position *latest, Flight flight, bool limits_registers) {
    OpClass op = flight.uop->op;
    graph_advance(flight.graph, op);
    if (LIKELY(!(flight.uop->flags & UOP_FUSED)))
        fetch_and_dispatch(cores, latest, flight, limits_registers);
    if (limits_registers)
        rename_registers(cores, latest, flight.uop, flight.graph);
    if (LIKELY(is_plain(cores, op)))
        run_plain(cores, latest, flight, op);
    else if (op == OP_LOAD)
        run_load(cores, latest, flight);
    else if (op == OP_BRANCH)
        run_branch(cores, latest, flight);
    else if (op == OP_STORE)
        run_store(cores, latest, flight);
    else
        SELDOM(cores, latest, (flight.graph ? run_rare_with_graph : run_rare)(cores, flight.uop));
}
