#include "machine/timing/front_end.h"

/* A buffered front end asks for a block in the cycle that it fetches the last µop of the one before, and waits. The
 * others look the block up as part of the pipeline. */
static Cycle wait_for_block(const FrontEnd *front) {
    return front->mode == FETCH_BUFFERED ? front->latency : 0;
}

void front_end_init(FrontEnd *front, const Config *config) {
    const CoreConfig *core = &config->core;
    *front = (FrontEnd){
        .step = slot_step(core->fetch_width),
        .resume = FIRST_CYCLE,
        .latency = config->caches[LEVEL_L1I].latency,
        .depth = core->frontend_depth,
        .decode_depth = core->decode_depth,
        .redirect_delay = core->redirect_delay,
        .mode = core->fetch,
    };
    front->to_dispatch = first_slot(front->depth + front->latency - wait_for_block(front));
    Cycle between_blocks = later(wait_for_block(front), front->mode != FETCH_DECOUPLED);
    front->gaps[OUTCOME_AFTER_TAKEN] = first_slot(1);
    front->gaps[OUTCOME_NEW_BLOCK] = first_slot(between_blocks);
    front->gaps[OUTCOME_AFTER_TAKEN | OUTCOME_NEW_BLOCK] = first_slot(later(between_blocks, 1));
}

/* Gives the fetch of a µop whose block may have to come first. */
ALWAYS_INLINE Slot fetch_block(FrontEnd *front, MemorySystem *memory, uint16_t index, unsigned flags, Slot last,
                               Slot fetch, DependenceGraph *graph) {
    Edge *reason = REASON(graph, fetch);
    memory_advance(memory, slot_cycle(last));
    graph_follow(graph, edge_from(previous_node(graph, AT_FETCH), CAUSE_L1I_MISSES));
    memory_fetch_wrong_path(memory, index, slot_cycle(last) + !wait_for_block(front));
    if (graph) {
        Edge asking = *reason ?: edge_from(previous_node(graph, AT_FETCH), CAUSE_FETCH_WIDTH);
        graph->tip = edge_from(graph_add_waypoint(graph, asking, slot_cycle(fetch)), CAUSE_L1I_MISSES);
    }
    Cycle arrival = access_memory(memory, index, SIDE_FETCH, slot_cycle(fetch) - wait_for_block(front), graph);
    if (flags & OUTCOME_UOP_CACHE_HIT)
        return fetch;
    if (front->mode != FETCH_DECOUPLED)
        return held_until(fetch, first_slot(arrival - front->latency + wait_for_block(front)), reason,
                          graph_tip(graph));
    if (graph && arrival > front->arrival)
        front->arrival_edge = edge_from(graph_add_waypoint(graph, graph->tip, arrival), CAUSE_PIPELINE);
    front->arrival = later(front->arrival, arrival);
    return fetch;
}

ALWAYS_INLINE Slot start_rare_group(FrontEnd *front, MemorySystem *memory, uint16_t index, unsigned flags, Slot last,
                                    Room room, DependenceGraph *graph) {
    bool needs_block = (flags & OUTCOME_NEW_BLOCK) || front->buffer_is_lost;
    Slot fetch = FRONT_END_START_GROUP(front, flags, last, room, graph);
    fetch = held_until(fetch, first_slot(front->resume + (needs_block ? wait_for_block(front) : 0)),
                       REASON(graph, fetch), front->resume_edge);
    front->buffer_is_lost = false;
    if (flags & OUTCOME_NEW_WINDOW) {
        Cycle lookup = flags & OUTCOME_UOP_CACHE_HIT ? 0 : front->latency - wait_for_block(front);
        front->to_dispatch = first_slot(front->depth + lookup);
    }
    return flags & OUTCOME_FETCH_EVENTS ? fetch_block(front, memory, index, flags, last, fetch, graph) : fetch;
}

Slot front_end_start_rare_group(FrontEnd *front, MemorySystem *memory, uint16_t index, unsigned flags, Slot last,
                                Room room) {
    return memory->graph ? start_rare_group(front, memory, index, flags, last, room, memory->graph)
                         : start_rare_group(front, memory, index, flags, last, room, NULL);
}

Slot front_end_redirect(FrontEnd *front, Cycle time, const DependenceGraph *graph) {
    front->resume = time + front->redirect_delay;
    if (graph)
        front->resume_edge = edge_from(own_node(graph, AT_COMPLETE), CAUSE_MISPREDICTS);
    front->buffer_is_lost = true;
    return first_slot(front->resume + wait_for_block(front));
}

void front_end_redirect_from_decode(FrontEnd *front, Slot fetch, const DependenceGraph *graph) {
    Node source = own_node(graph, AT_FETCH);
    Cycle left_cache = held_until(slot_cycle(front_end_deliver(front, fetch)) - front->depth, front->arrival, &source,
                                  edge_node(front->arrival_edge));
    front->resume = left_cache + front->decode_depth + 1;
    if (graph)
        front->resume_edge = edge_from(source, CAUSE_DECODE_REDIRECTS);
}

Slot front_end_refetch(FrontEnd *front, Cycle time) {
    return first_slot(time + front->redirect_delay + wait_for_block(front));
}

Slot front_end_trap(FrontEnd *front, Slot fetch, const LoadStore *accesses, Cycle finished, Cycle handler,
                    DependenceGraph *graph) {
    Node drained;
    Cycle handled = all_drained(accesses, finished, &drained, graph) + handler;
    return held_until(fetch, front_end_refetch(front, handled), REASON(graph, fetch),
                      edge_from(drained, CAUSE_PAGE_FAULTS));
}

Slot front_end_restart(FrontEnd *front, Slot fetch, Cycle time, DependenceGraph *graph) {
    return held_until(fetch, front_end_refetch(front, time) - front->step, NEXT_REASON(graph, fetch),
                      edge_from(own_node(graph, AT_COMPLETE), CAUSE_SERIALIZING));
}

Slot front_end_idle(const FrontEnd *front, Slot fetch, Cycle time, Edge edge, DependenceGraph *graph) {
    return held_until(fetch, first_slot(time - 1) - front->to_dispatch, NEXT_REASON(graph, fetch), edge);
}
