/* How pipeline.h reads and writes the structures of one core. lanes/lane_cores.h has the same functions for a core in
 * each lane of a vector. A function named for a queue's `room` gives the time from which that queue has a free entry.
 */
#pragma once

#include "machine/timing/out_of_order/state.h"

#include <string.h>

typedef Latest Position;
typedef Core Cores;
typedef Room Rooms;

#define ALL_LANES(lane) for (size_t lane = 0; (lane) < 1; (lane)++)
#define EACH_LANE(cores, lane) ALL_LANES(lane)

ALWAYS_INLINE Core *core_in(Core *core, UNUSED size_t lane) {
    return core;
}

ALWAYS_INLINE const UopHistory *outcome_in(UNUSED const Core *core, const UopHistory *outcome, UNUSED size_t lane) {
    return outcome;
}

ALWAYS_INLINE void hand_over(Core *core, const Latest *latest, UNUSED size_t lane) {
    core->latest = *latest;
}

ALWAYS_INLINE void take_back(const Core *core, Latest *latest, UNUSED size_t lane) {
    *latest = core->latest;
}

ALWAYS_INLINE bool is_plain(const Core *core, OpClass op) {
    return core->plain_ops[op];
}

ALWAYS_INLINE Cycle latency_of(const Core *core, OpClass op) {
    return core->ports.ops[op].latency;
}

ALWAYS_INLINE Cycle hit_latency_of(const Core *core) {
    return core->accesses.hit_latency;
}

ALWAYS_INLINE Cycle ready_at(const Core *core, uint8_t reg) {
    return core->ready.of[reg];
}

ALWAYS_INLINE void set_ready(Core *core, const Uop *uop, Cycle time, const DependenceGraph *graph) {
    set_targets_ready(&core->ready, uop, time, graph);
}

ALWAYS_INLINE StridedTimes ready_column(const Core *core, UNUSED size_t lane) {
    return (StridedTimes){core->ready.of, sizeof(Cycle)};
}

ALWAYS_INLINE Room fetch_room_in(const Core *core, const Latest *latest, UNUSED size_t lane) {
    const RobEntry *entry = entry_back(latest->entry, core->fetch_queue_bytes);
    return (Room){entry->dispatch, entry->uop};
}

ALWAYS_INLINE Room fetch_queue_room(const Core *core, const Latest *latest) {
    return fetch_room_in(core, latest, 0);
}

ALWAYS_INLINE void open_entry(UNUSED const Core *core, Latest *latest, UNUSED bool limits_registers) {
    latest->entry++;
}

ALWAYS_INLINE Slot rob_room(const Core *core, const Latest *latest) {
    return entry_back(latest->entry, core->rob_bytes)->freed;
}

ALWAYS_INLINE Edge rob_edge(const Core *core, const Latest *latest) {
    return edge_from(entry_back(latest->entry, core->rob_bytes)->uop + AT_COMMIT, CAUSE_ROB);
}

ALWAYS_INLINE void close_entry(UNUSED const Core *core, const Latest *latest, Slot freed) {
    latest->entry->dispatch = latest->dispatch;
    latest->entry->freed = freed;
}

ALWAYS_INLINE void name_entry(const Latest *latest, Node uop) {
    latest->entry->uop = uop;
}

ALWAYS_INLINE StridedTimes freed_column(UNUSED const Core *core, const Latest *latest, UNUSED size_t lane) {
    return (StridedTimes){&latest->entry->freed, sizeof(RobEntry)};
}

ALWAYS_INLINE void keep_places(Core *core, UNUSED size_t lane, Slot freed, int64_t uops) {
    core_keep_places(core, freed, uops);
}

/* Registers can run out only if the whole ROB's worth of µops takes more than there are, which one test tells. */
ALWAYS_INLINE void rename_registers(Core *core, Latest *latest, const Uop *uop, const DependenceGraph *graph) {
    RegisterCounts taken;
    memcpy(&taken, &uop->int_writes, sizeof taken);
    core->registers += taken;
    latest->entry->registers = core->registers;
    RegisterCounts in_flight = core->registers - entry_back(latest->entry, core->rob_bytes)->registers;
    if (LIKELY(!((core->spare_registers - in_flight) & REGISTER_SIGNS)))
        return;
    core->latest = *latest;
    (graph ? core_wait_for_registers_with_graph : core_wait_for_registers)(core);
    *latest = core->latest;
}

ALWAYS_INLINE Slot load_queue_room(const Core *core) {
    return ring_wait(&core->accesses.loads, core->accesses.load_count);
}

ALWAYS_INLINE void leave_load_queue(Core *core, const Latest *latest, const DependenceGraph *graph) {
    free_load(&core->accesses, latest->entry->freed, AT_COMMIT, graph);
}

ALWAYS_INLINE Cycle store_queue_room(const Core *core) {
    return ring_wait(&core->accesses.stores, core->accesses.store_count);
}

ALWAYS_INLINE IssueQueue *issue_queue_in(Core *core, Flight flight, OpClass op, UNUSED size_t lane) {
    return flight.is_usual ? &core->queues[0] : core->queue_of[op];
}

ALWAYS_INLINE void count_departure(Core *core, Flight flight, OpClass op, Cycle left) {
    issue_queue_leave(issue_queue_in(core, flight, op, 0), left);
}

ALWAYS_INLINE Cycle predicted_stores_ready(const Core *core, const Uop *load) {
    return store_sets_ready(&core->sets, load->pc);
}

/* Whether a load meets no queued store, and is a hit that nothing can hold up. */
ALWAYS_INLINE bool is_quiet_load(const Core *core, const UopHistory *outcome, Cycle issued) {
    return !may_be_queued(&core->accesses, outcome->alias_store) && is_quiet_hit(core->memory, outcome, issued);
}

/* One core has no use for the lanes' short cuts, nor any copies to bring up to date. */
#define store_needs_each_lane(...) true
#define drain_in_lanes(...) false
#define note_fetches(...) (void)0
#define note_loads(...) (void)0
#define note_stores(...) (void)0
#define note_barriers(...) (void)0
