/* The out-of-order core: every constraint that an ordinary µop meets, in the order that it meets them.
 *
 * It is written once for one core and for a core in each lane of a vector. Before it comes out_of_order_single.h or
 * the headers of lanes/, which say what `Times` and `Cores` are, and how each structure is read and written. What is
 * rare is done in EACH_LANE, on a plain Core (out_of_order_execute.h). */
#pragma once

/* Where the latest µop is. Functions that are not inlined work on the copy in `cores`. */
#define SELDOM(cores, held, call)  \
    do {                           \
        (cores)->latest = *(held); \
        call;                      \
        *(held) = (cores)->latest; \
    } while (0)

ALWAYS_INLINE void hold_all(Position *latest, Times slots, Edge edge, Trail *trail) {
    latest->dispatch = held(latest->dispatch, slots, REASON(trail, dispatch), edge);
}

ALWAYS_INLINE Lane lane_of(Cores *cores, Position *latest, Flight flight, size_t lane) {
    flight.outcome = outcome_in(cores, flight.outcome, lane);
    return (Lane){core_in(cores, lane), latest, lane, flight};
}

__attribute__((noinline)) static void start_rare_group(Cores *cores, const UopHistory *outcome) {
    EACH_LANE(cores, number) {
        Lane lane = lane_of(cores, &cores->latest, (Flight){.outcome = outcome}, number);
        Room room = fetch_room_in(cores, lane.latest, number);
        RARELY(lane, core_fetch_rarely(lane.core, index_of(lane), lane.flight.outcome->flags, room));
    }
    note_fetches(cores, outcome);
}

/* Takes the next slot of each in-order stage, and a place in the ROB. Where fetch is as wide as dispatch, the rest of a
 * group keeps ahead of dispatch once its first µop has. */
ALWAYS_INLINE void enter(Cores *cores, Position *latest, Flight flight, bool limits_registers) {
    unsigned flags = flight.outcome->flags;
    open_entry(cores, latest, limits_registers);
    latest->dispatch = plus(latest->dispatch, cores->dispatch_step);
    latest->commit = plus(latest->commit, cores->commit_step);
    bool starts_group = flags & OUTCOME_FETCH;
    if (LIKELY(!starts_group)) {
        latest->fetch = plus(latest->fetch, cores->front.step);
    } else if (LIKELY(!(flags & OUTCOME_RARE_FETCH))) {
        latest->fetch = start_group(cores, latest, flags, flight.trail);
    } else {
        SELDOM(cores, latest, start_rare_group(cores, flight.outcome));
        starts_group = false;
    }
    if (starts_group || !flight.is_usual)
        hold_all(latest, plus(floors_of(latest->fetch), cores->front.to_dispatch), FROM_FETCH, flight.trail);
    hold_all(latest, rob_room(cores, latest), rob_edge(cores, latest), flight.trail);
}

ALWAYS_INLINE Times pair_ready(const Cores *cores, const uint8_t *sources) {
    return latest_of(ready_at(cores, sources[0]), ready_at(cores, sources[1]));
}

ALWAYS_INLINE Times operands_ready(const Cores *cores, Flight flight) {
    uint16_t more;
    memcpy(&more, flight.uop->sources + 2, sizeof more);
    Times ready = pair_ready(cores, flight.uop->sources);
    if (UNLIKELY(more))
        ready = latest_of(ready, pair_ready(cores, flight.uop->sources + 2));
    return await_operands(ready, flight.trail);
}

ALWAYS_INLINE void commit(Cores *cores, Position *latest, Flight flight, Times complete) {
    latest->commit = latest_of(latest->commit, first_slots(plus(complete, cores->commit_delay)));
    close_entry(cores, latest, plus(floors_of(latest->commit), cores->release_delay));
    set_ready(cores, flight.uop, complete, flight.trail);
    if (!flight.trail)
        return;
    name_entry(latest, flight.trail->uop);
    Moment *times = flight.trail->step->times;
    times[AT_FETCH] = slot_cycle(AT(latest->fetch, 0));
    times[AT_DISPATCH] = slot_cycle(AT(latest->dispatch, 0));
    times[AT_COMPLETE] = only(complete);
    times[AT_COMMIT] = slot_cycle(AT(latest->commit, 0));
}

/* A µop that needs only a pipelined unit. Gives when it completes. */
ALWAYS_INLINE Times run_plain(Cores *cores, Position *latest, Flight flight, OpClass op) {
    Times issued = issue_all(cores, latest, flight, op, operands_ready(cores, flight));
    Times complete = plus(issued, latency_of(cores, op));
    leave_all(cores, flight, op, issued, issued);
    commit(cores, latest, flight, complete);
    return complete;
}

ALWAYS_INLINE void run_unpipelined(Cores *cores, Position *latest, Flight flight) {
    OpClass op = flight.uop->op;
    Spread time;
    spread(&time, operands_ready(cores, flight));
    EACH_LANE(cores, number) {
        time.of[number] = issue((Lane){core_in(cores, number), latest, number, flight}, op, time.of[number], false);
    }
    Times issued = gather(&time);
    leave_all(cores, flight, op, issued, issued);
    commit(cores, latest, flight, plus(issued, latency_of(cores, op)));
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

ALWAYS_INLINE Times complete_loads(Cores *cores, Position *latest, Flight flight, Times *issued) {
    Spread time;
    Spread complete;
    spread(&time, *issued);
    spread(&complete, *issued);
    EACH_LANE(cores, number) {
        Lane lane = lane_of(cores, latest, flight, number);
        complete.of[number] = complete_load(lane, &time.of[number], ready_column(cores, number));
    }
    complete_along_tip(flight.trail);
    note_loads(cores, flight.outcome);
    *issued = gather(&time);
    return gather(&complete);
}

ALWAYS_INLINE void run_load(Cores *cores, Position *latest, Flight flight) {
    hold_all(latest, load_queue_room(cores), load_queue_edge(&core_in(cores, 0)->accesses, flight.trail), flight.trail);
    Times ready = latest_of(operands_ready(cores, flight), all_stores_ready(cores, flight.uop));
    Times issued = issue_all(cores, latest, flight, OP_LOAD, ready);
    blame_stores(core_in(cores, 0), flight, only(issued));
    Times complete = plus(plus(issued, latency_of(cores, OP_LOAD)), hit_latency_of(cores));
    if (!all_load_quietly(cores, flight.outcome, issued))
        complete = complete_loads(cores, latest, flight, &issued);
    leave_all(cores, flight, OP_LOAD, issued, pick(cores->holds_accesses, complete, issued));
    commit(cores, latest, flight, complete);
    leave_load_queue(cores, latest, flight.trail);
}

ALWAYS_INLINE void run_store(Cores *cores, Position *latest, Flight flight) {
    Times address = pair_ready(cores, flight.uop->sources);
    Times data = pair_ready(cores, flight.uop->sources + UOP_STORE_DATA);
    Spread addresses;
    Spread datas;
    if (!execute_all_stores(cores, latest, flight, &address, &data)) {
        spread(&addresses, address);
        spread(&datas, data);
        EACH_LANE(cores, number) {
            execute_store(lane_of(cores, latest, flight, number), &addresses.of[number], &datas.of[number]);
        }
        address = gather(&addresses);
        data = gather(&datas);
        if (!flight.is_usual)
            note_barriers(cores);
    }
    commit(cores, latest, flight, data);
    if (finish_all_stores(cores, latest, flight, address, data))
        return;
    spread(&addresses, address);
    spread(&datas, data);
    EACH_LANE(cores, number) {
        finish_store(lane_of(cores, latest, flight, number), addresses.of[number], datas.of[number]);
    }
    note_stores(cores, flight.uop, flight.outcome);
}

ALWAYS_INLINE void run_unitless(Cores *cores, Position *latest, Flight flight) {
    Trail *trail = flight.trail;
    Cycle fetched = slot_cycle(AT(latest->fetch, 0));
    Times complete = cycles_of(latest->dispatch);
    if (flight.uop->op != OP_NOP)
        EACH_LANE(cores, number) {
            Lane lane = {core_in(cores, number), latest, number, flight};
            RARELY(lane, AT(complete, number) = core_serialize(lane.core, flight.uop));
        }
    if (flight.uop->op != OP_NOP)
        note_barriers(cores);
    commit(cores, latest, flight, complete);
    if (trail) {
        trail->step->times[AT_FETCH] = fetched;
        trail->step->times[AT_ISSUE] = slot_cycle(AT(latest->dispatch, 0));
        trail->step->operand = 0;
    }
    if (flight.uop->op == OP_SYSTEM)
        EACH_LANE(cores, number) {
            follow_refetch((Lane){core_in(cores, number), latest, number, flight});
        }
}

ALWAYS_INLINE void time_rare(Cores *cores, Flight flight) {
    if (flight.uop->op != OP_NOP && flight.uop->op < OP_BRANCH)
        run_unpipelined(cores, &cores->latest, flight);
    else
        run_unitless(cores, &cores->latest, flight);
}

__attribute__((noinline)) static void run_rare(Cores *cores, const Uop *uop) {
    time_rare(cores, (Flight){.uop = uop});
}

__attribute__((noinline)) static void run_rare_with_trail(Cores *cores, const Uop *uop) {
    time_rare(cores, (Flight){.uop = uop, .trail = core_in(cores, 0)->memory->trail});
}

ALWAYS_INLINE void run_uop(Cores *cores, Position *latest, Flight flight, bool limits_registers) {
    OpClass op = flight.uop->op;
    trail_advance(flight.trail, op);
    if (LIKELY(!(flight.uop->flags & UOP_FUSED)))
        enter(cores, latest, flight, limits_registers);
    if (limits_registers)
        take_registers(cores, latest, flight.uop, flight.trail);
    if (LIKELY(is_plain(cores, op)))
        run_plain(cores, latest, flight, op);
    else if (op == OP_LOAD)
        run_load(cores, latest, flight);
    else if (op == OP_BRANCH)
        run_branch(cores, latest, flight);
    else if (op == OP_STORE)
        run_store(cores, latest, flight);
    else
        SELDOM(cores, latest, (flight.trail ? run_rare_with_trail : run_rare)(cores, flight.uop));
}
