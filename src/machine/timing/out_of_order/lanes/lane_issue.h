/* The usual cases of out_of_order_execute.h, for all lanes at once. The structures stay in each lane's Core: vectors
 * work out where to look in them, and keep copies of the times that rarely change. */
#pragma once

#include "machine/timing/out_of_order/lanes/lane_state.h"

#include "machine/timing/out_of_order/execute.h"

/* Makes the compiler go through memory, which takes fewer instructions than picking lanes out of registers. */
#define THROUGH_MEMORY(spread) __asm__("" : "+m"(spread))

ALWAYS_INLINE Times times_of(const Spread *from) {
    Times times;
    EACH_PART(part) {
        memcpy(&times.parts[part], &from->of[part * PART_LANES], sizeof(Vector));
    }
    return times;
}

/* Where each lane's ring has the entry for its time. */
ALWAYS_INLINE Times addresses_in(const CycleRings *rings, Times time, int entry_shift) {
    EACH_PART(part) {
        time.parts[part] = rings->start.parts[part] + ((time.parts[part] & rings->mask.parts[part]) << entry_shift);
    }
    return time;
}

ALWAYS_INLINE const LaneQueues *queues_for(const Cores *cores, Flight flight, OpClass op) {
    return &cores->queues[!flight.is_usual && op >= OP_FP_ADD && op <= OP_SIMD_FP_DIV];
}

__attribute__((noinline)) static Cycle book_slowly(Cores *cores, size_t number, OpClass op, Cycle time) {
    Lane lane = {cores->cores[number], &cores->latest, number, {0}};
    time = book(lane, op, time, true);
    AT(cores->blank_from, number) = lane.core->ports.blank_from;
    return time;
}

/* A lane whose cycle is not wiped yet is shown a full word. */
ALWAYS_INLINE Times book_all(Cores *cores, OpClass op, Times earliest) {
    static const uint64_t FULL_WORD = UINT64_MAX;
    Times addresses = addresses_in(&cores->ports, earliest, 3);
    EACH_PART(part) {
        addresses.parts[part] = choose(earliest.parts[part] < cores->blank_from.parts[part], addresses.parts[part],
                                       (Vector){0} + (Cycle)&FULL_WORD);
    }
    Spread words;
    Spread time;
    spread(&words, addresses);
    spread(&time, earliest);
    THROUGH_MEMORY(words);
    THROUGH_MEMORY(time);
    const LaneNeeds *needs = &cores->needs[op];
    __asm__("" : "+r"(needs)); /* or GCC works it out again for each lane */
    ALL_LANES(lane) {
        uint64_t *word = (uint64_t *)words.of[lane];
        if (LIKELY(!(*word & needs->stops[lane]))) {
            *word += needs->needs[lane];
            continue;
        }
        Ports *ports = &cores->cores[lane]->ports;
        Cycle free = time.of[lane] + 1;
        bool is_booked = word != &FULL_WORD && ports_book_quickly(ports, &ports->ops[op], &free);
        time.of[lane] = LIKELY(is_booked) ? free : book_slowly(cores, lane, op, time.of[lane]);
        THROUGH_MEMORY(time);
    }
    return times_of(&time);
}

ALWAYS_INLINE Times issue_all(Cores *cores, Position *latest, Flight flight, OpClass op, Times ready) {
    const LaneQueues *queues = queues_for(cores, flight, op);
    ALL_LANES(lane) {
        if (UNLIKELY(!issue_queue_enter(queues->of[lane])))
            wait_for_queue((Lane){cores->cores[lane], latest, lane, flight}, queues->of[lane]);
    }
    return book_all(cores, op, latest_of(ready, plus(cycles_of(latest->dispatch), cores->issue_delay)));
}

ALWAYS_INLINE void leave_all(Cores *cores, Flight flight, OpClass op, UNUSED Times issued, Times left) {
    Spread counts;
    spread(&counts, addresses_in(&queues_for(cores, flight, op)->leaving, left, 1));
    THROUGH_MEMORY(counts);
    ALL_LANES(lane) {
        ++*(uint16_t *)counts.of[lane];
    }
}

ALWAYS_INLINE bool may_be_in_set(const Cores *cores, const Uop *uop) {
    return cores->is_in_set[(uop->pc >> 2) % SET_FILTER];
}

ALWAYS_INLINE Times all_stores_ready(Cores *cores, const Uop *load) {
    if (LIKELY(!may_be_in_set(cores, load)))
        return get(&cores->setless_ready);
    Spread ready = {0};
    EACH_LANE(cores, lane) {
        ready.of[lane] = stores_ready(cores->cores[lane], load);
    }
    return gather(&ready);
}

/* Whether an access at those times finds its line there in every lane. An age of zero comes out as the oldest. */
ALWAYS_INLINE bool all_hit_quietly(const Cores *cores, const UopHistory *outcome, Times time) {
    if (outcome->flags & OUTCOME_DATA_EVENTS)
        return false;
    return (uint16_t)(outcome->fill_age - 1) >= cores->most_open_fills || !any_before(time, cores->fills_done);
}

ALWAYS_INLINE bool all_load_quietly(const Cores *cores, const UopHistory *outcome, Times issued) {
    return (uint16_t)(outcome->alias_store - 1) >= cores->stores.depth && all_hit_quietly(cores, outcome, issued);
}

/* As enter_store and execute_store, for a store that nothing special holds up. On false, it has done nothing. */
ALWAYS_INLINE bool execute_all_stores(Cores *cores, Position *latest, Flight flight, Times *address, Times *data) {
    if (!flight.is_usual || (flight.uop->flags & UOP_ATOMIC) || (flight.outcome->flags & OUTCOME_DATA_EVENTS) ||
        may_be_in_set(cores, flight.uop))
        return false;
    latest->dispatch = latest_of(latest->dispatch, first_slots(lane_ring_wait(&cores->stores, cores->stores.latest)));
    Times ready = latest_of(pick(cores->splits_stores, *address, latest_of(*address, *data)), cores->barrier);
    Times issued = issue_all(cores, latest, flight, OP_STORE, ready);
    Times left = latest_of(issued, *data);
    *address = plus(issued, latency_of(cores, OP_STORE));
    *data = latest_of(*address, next_cycles(*data));
    leave_all(cores, flight, OP_STORE, issued, pick(cores->holds_accesses, *data, left));
    return true;
}

/* As finish_store, for a quiet hit. On false, it has done nothing. */
ALWAYS_INLINE bool finish_all_stores(Cores *cores, const Position *latest, Flight flight, Times address, Times data) {
    LaneWrites *writes = &cores->writes;
    Times sent = latest_of(plus(cycles_of(latest->commit), writes->store_delay), writes->next);
    if ((flight.uop->flags & UOP_ATOMIC) || !all_hit_quietly(cores, flight.outcome, sent))
        return false;
    Times done = plus(sent, cores->hit_latency);
    put(&writes->next, pick(writes->is_ordered, done, sent));
    put(&writes->drained, latest_of(writes->drained, pick(writes->holds_entry, done, sent)));
    put(cores->stores.latest, plus(writes->drained, writes->release_delay));
    Spread times[3];
    spread(&times[0], address);
    spread(&times[1], data);
    spread(&times[2], pick(writes->forwards_until_written, done, sent));
    THROUGH_MEMORY(times);
    EACH_LANE(cores, lane) {
        StoreTimes own = {flight.uop->pc, times[0].of[lane], times[1].of[lane], times[2].of[lane]};
        queue_store(&cores->cores[lane]->accesses, own, AT(writes->next, lane), AT(writes->drained, lane));
    }
    lane_ring_advance(&cores->stores, 1);
    return true;
}
