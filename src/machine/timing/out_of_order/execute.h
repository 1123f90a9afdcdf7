/* The part of out_of_order_rules.h that is done for each lane by itself: the issue queue, the ports, and memory. */
#pragma once

typedef struct {
    const Uop *uop;
    const UopHistory *outcome;
    bool is_usual; /* core->is_usual, as a constant that the compiler can fold */
    Trail *trail;  /* or a constant NULL */
} Flight;

/* One core's part in a flight. */
typedef struct {
    Core *core;
    Position *latest;
    size_t number;
    Flight flight;
} Lane;

#define OWN(lane, stage) AT((lane).latest->stage, (lane).number)

/* Calls a function that works on core->latest. */
#define RARELY(lane, call)                                    \
    do {                                                      \
        hand_over((lane).core, (lane).latest, (lane).number); \
        call;                                                 \
        take_back((lane).core, (lane).latest, (lane).number); \
    } while (0)

ALWAYS_INLINE uint16_t index_of(Lane lane) {
    return lane.flight.outcome - lane.core->history->outcomes;
}

ALWAYS_INLINE void hold_own(Lane lane, Slot slot, Edge edge) {
    OWN(lane, dispatch) = held_until(OWN(lane, dispatch), slot, REASON(lane.flight.trail, dispatch), edge);
}

/* Gives the cycle of the last operand, and notes which that is. */
ALWAYS_INLINE Cycle await_operand(Cycle value, Trail *trail) {
    if (trail)
        trail->step->operand = value;
    return ready_cycle(value, trail);
}

/* For an access that issued just when something other than its operands let it. */
ALWAYS_INLINE void blame_issue(Trail *trail, Cycle time, Edge edge) {
    if (ready_cycle(trail->step->operand, trail) == time)
        return;
    trail->step->operand = stamp_of(time, edge_node(edge));
    trail->step->reasons.issue = edge_cause(edge) + 1;
}

ALWAYS_INLINE IssueQueue *queue_for(Core *core, Flight flight, OpClass op) {
    return flight.is_usual ? &core->queues[0] : core->queue_of[op];
}

/* For a queue that issue_queue_enter found full. */
ALWAYS_INLINE void wait_for_queue(Lane lane, IssueQueue *queue) {
    hold_own(lane, first_slot(issue_queue_collect(queue, slot_cycle(OWN(lane, dispatch)))),
             edge_from(0, queue == lane.core->queues ? CAUSE_ISSUE_QUEUE : CAUSE_FP_ISSUE_QUEUE));
}

ALWAYS_INLINE Cycle book(Lane lane, OpClass op, Cycle earliest, bool is_pipelined) {
    Core *core = lane.core;
    const OpTiming *timing = &core->ports.ops[op];
    Cycle time = earliest;
    if (UNLIKELY((!is_pipelined && timing->occupancy > 1) || !ports_book_quickly(&core->ports, timing, &time)))
        RARELY(lane, time = core_book_slowly(core, timing, time));
    if (lane.flight.trail && UNLIKELY(time > earliest)) {
        Reasons *reasons = &lane.flight.trail->step->reasons;
        reasons->issue = ports_blame(&core->ports, op, time) + 1;
        reasons->waited = earlier(time - earliest, UINT8_MAX);
    }
    return time;
}

/* Dispatches the µop into a queue, and gives its issue cycle. */
ALWAYS_INLINE Cycle issue(Lane lane, OpClass op, Cycle ready, bool is_pipelined) {
    IssueQueue *queue = queue_for(lane.core, lane.flight, op);
    if (UNLIKELY(!issue_queue_enter(queue)))
        wait_for_queue(lane, queue);
    return book(lane, op, later(ready, slot_cycle(OWN(lane, dispatch)) + lane.core->issue_delay), is_pipelined);
}

ALWAYS_INLINE void leave_queue(IssueQueue *queue, Cycle issued, Cycle left, Trail *trail) {
    issue_queue_leave(queue, left);
    if (trail) {
        trail->step->times[AT_ISSUE] = issued;
        trail->step->left = left;
    }
}

ALWAYS_INLINE void enter_branch_queue(Lane lane) {
    const Core *core = lane.core;
    const Ring *branches = &core->branches;
    if (core->config.branches)
        hold_own(lane, ring_wait(branches, core->branch_count),
                 lane.flight.trail ? core->branch_edges[(core->branch_count - branches->size) & branches->mask] : 0);
}

ALWAYS_INLINE void leave_branch_queue(Lane lane, Cycle resolved) {
    Core *core = lane.core;
    if (!core->config.branches)
        return;
    if (lane.flight.trail)
        core->branch_edges[core->branch_count & core->branches.mask] =
            edge_from(own_node(lane.flight.trail, AT_COMPLETE), CAUSE_BRANCH_LIMIT);
    ring_put(&core->branches, core->branch_count++, first_slot(resolved + core->config.release_delay));
}

/* A system µop may have sent fetch back in the middle of a group. */
ALWAYS_INLINE void follow_refetch(Lane lane) {
    const Core *core = lane.core;
    Slot before = front_end_deliver(&core->front, OWN(lane, fetch) + core->front.step) - core->dispatch_step;
    OWN(lane, dispatch) = held_until(OWN(lane, dispatch), before, NEXT_REASON(lane.flight.trail, dispatch), FROM_FETCH);
}

/* A load that may meet a store or a fill. A replay changes its issue cycle. */
ALWAYS_INLINE Cycle complete_load(Lane lane, Cycle *issued, StridedTimes ready) {
    Core *core = lane.core;
    const UopHistory *outcome = lane.flight.outcome;
    Trail *trail = lane.flight.trail;
    Cycle to_cache = core->ports.ops[OP_LOAD].latency;
    if (may_be_queued(&core->accesses, outcome->alias_store)) {
        const StoreTimes *store = earlier_store(&core->accesses, outcome->alias_store);
        if (UNLIKELY(*issued + to_cache < store->address_known))
            RARELY(lane, *issued = core_replay_load(core, lane.flight.uop, *issued, store, ready));
    }
    if (UNLIKELY(outcome->flags & OUTCOME_DATA_EVENTS))
        return (trail ? core_time_miss_with_trail : core_time_miss)(core, outcome, OWN(lane, fetch), *issued);
    return load_data(&core->accesses, core->memory, 0, outcome, *issued + to_cache, trail);
}

/* Of those that the load is taken to depend on. */
ALWAYS_INLINE Cycle stores_ready(const Core *core, const Uop *load) {
    return core->sets.store_done[store_sets_find(&core->sets, load->pc)];
}

ALWAYS_INLINE void blame_stores(const Core *core, Flight flight, Cycle issued) {
    if (flight.trail && UNLIKELY(issued == stores_ready(core, flight.uop)))
        blame_issue(flight.trail, issued, core->set_edges[store_sets_find(&core->sets, flight.uop->pc)]);
}

ALWAYS_INLINE bool loads_quietly(const Core *core, const UopHistory *outcome, Cycle issued) {
    return !may_be_queued(&core->accesses, outcome->alias_store) && is_quiet_hit(core->memory, outcome, issued);
}

/* When the stores and barriers before a store of that set let it issue, and along which edge. */
ALWAYS_INLINE Cycle store_ordered(Lane lane, uint32_t set, Edge *edge) {
    const Core *core = lane.core;
    Trail *trail = lane.flight.trail;
    Cycle ordered = set ? core->sets.store_done[set] : core->barrier;
    *edge = !trail ? 0 : set ? core->set_edges[set] : core->barrier_edge;
    if (LIKELY(!(lane.flight.uop->flags & UOP_ATOMIC)))
        return ordered;
    Node node;
    Cycle drained = all_drained(&core->accesses, slot_cycle(OWN(lane, commit)), &node, trail);
    return held_until(ordered, drained, edge, edge_from(node, CAUSE_SERIALIZING));
}

/* Takes an entry of the store queue, and issues. Operands are as the table of registers has them. */
ALWAYS_INLINE Cycle issue_store(Lane lane, uint32_t set, Cycle address, Cycle data) {
    const LoadStore *accesses = &lane.core->accesses;
    Trail *trail = lane.flight.trail;
    hold_own(lane, first_slot(ring_wait(&accesses->stores, accesses->store_count)), store_queue_edge(accesses, trail));
    Edge edge;
    Cycle ordered = store_ordered(lane, set, &edge);
    Cycle ready = await_operand(lane.core->splits_stores ? address : later(address, data), trail);
    Cycle time = issue(lane, OP_STORE, later(ready, ordered), true);
    if (trail && UNLIKELY(time == ordered))
        blame_issue(trail, time, edge);
    return time;
}

/* Gives when the store queue has the address. */
ALWAYS_INLINE Cycle find_store_address(Lane lane, uint32_t set, Cycle issued) {
    Core *core = lane.core;
    Trail *trail = lane.flight.trail;
    Cycle address = issued + core->ports.ops[OP_STORE].latency;
    trail_follow(trail, edge_from(own_node(trail, AT_ISSUE), CAUSE_DEPENDENCES));
    if (UNLIKELY(lane.flight.outcome->flags & OUTCOME_DATA_EVENTS)) {
        memory_advance(core->memory, slot_cycle(OWN(lane, fetch)));
        address = memory_translate(core->memory, index_of(lane), SIDE_DATA, address);
    }
    if (set || (!lane.flight.is_usual && core->config.disambiguation == DISAMBIGUATION_WAIT)) {
        core->sets.store_done[set] =
            held_until(core->sets.store_done[set], address, trail ? &core->set_edges[set] : NULL,
                       edge_from(edge_node(trail_tip(trail)), CAUSE_MEMORY_ORDER));
        core->sets.all_done = later(core->sets.all_done, address);
    }
    return address;
}

/* Takes the operands of the address and of the data, and leaves in their places when the store queue has each. */
ALWAYS_INLINE void execute_store(Lane lane, Cycle *address, Cycle *data) {
    Core *core = lane.core;
    Trail *trail = lane.flight.trail;
    LoadStore *accesses = &core->accesses;
    Cycle data_operand = *data;
    Cycle ready = ready_cycle(data_operand, trail);
    uint32_t set = store_sets_find(&core->sets, lane.flight.uop->pc);
    Cycle time = issue_store(lane, set, *address, data_operand);
    Cycle known = find_store_address(lane, set, time);
    complete_along_tip(trail);
    Cycle complete = held_until(known, ready + 1, REASON(trail, complete), edge_from(data_operand, CAUSE_DEPENDENCES));
    if (!lane.flight.is_usual && core->config.stores_finish_in_order) {
        const StoreTimes *before = earlier_store(accesses, 1);
        complete = held_until(complete, before->data_known, REASON(trail, complete),
                              trail ? edge_from(nodes_of_store(accesses, before)->data, CAUSE_MEMORY_ORDER) : 0);
    }
    leave_queue(&core->queues[0], time, core->holds_accesses ? complete : later(time, ready), trail);
    *address = known;
    *data = complete;
}

/* Once it has committed. */
ALWAYS_INLINE void finish_store(Lane lane, Cycle address, Cycle data) {
    Core *core = lane.core;
    Flight flight = lane.flight;
    LoadStore *accesses = &core->accesses;
    uint16_t index = UNLIKELY(flight.outcome->flags & OUTCOME_DATA_EVENTS) ? index_of(lane) : 0;
    write_store(accesses, core->memory, index, flight.outcome, (StoreTimes){flight.uop->pc, address, data, 0},
                slot_cycle(OWN(lane, commit)), own_node(flight.trail, AT_COMMIT), flight.trail);
    if (UNLIKELY(flight.uop->flags & UOP_ATOMIC))
        core_raise_barrier(core, accesses->drained, accesses->drained_node);
}
