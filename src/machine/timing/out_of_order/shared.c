/* What the out-of-order core does between slices, where it is one hardware thread of a chip. */
#include "machine/timing/out_of_order/state.h"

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
        return edge_from(own_node(core->memory->trail, AT_DISPATCH), cause);
    bool is_issue_queue = cause == CAUSE_ISSUE_QUEUE || cause == CAUSE_FP_ISSUE_QUEUE;
    const RobEntry *freed = core->latest.entry - entries_held(core, time);
    return edge_from(freed->uop + AT_COMMIT, is_issue_queue ? CAUSE_SIBLINGS : cause);
}

void core_hold(void *state, Cycle time, PathCause cause) {
    Core *core = state;
    Latest *latest = &core->latest;
    Trail *trail = core->memory->trail;
    Edge edge = 0;
    if (trail)
        edge = cause == CAUSE_WAITING && slot_cycle(latest->commit) <= time
                   ? edge_from(own_node(trail, AT_COMMIT), cause)
                   : edge_into_hold(core, time, cause);
    latest->dispatch =
        held_until(latest->dispatch, first_slot(time) - core->dispatch_step, NEXT_REASON(trail, dispatch), edge);
    if (cause == CAUSE_WAITING)
        latest->fetch = front_end_idle(&core->front, latest->fetch, time, edge, trail);
}

Cycle core_finished(const void *state) {
    const Core *core = state;
    return later(slot_cycle(core->latest.commit), core->accesses.drained);
}

Ports *core_ports(void *state) {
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

Holding core_holding(void *state, Queue queue, Cycle time) {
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

int64_t core_waiting(void *state, Cycle time) {
    Core *core = state;
    return still_queued(&core->queues[0], time) + (core->config.fp_iq ? still_queued(&core->queues[1], time) : 0);
}
