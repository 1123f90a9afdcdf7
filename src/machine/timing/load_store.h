/* The load and store queues: forwarding, ordering, and the way to the data cache. */
#pragma once

#include "machine/timing/memory/memory_system.h"
#include "machine/timing/ring.h"

typedef struct {
    uint64_t pc;
    Cycle address_known;
    Cycle data_known;
    Cycle forwards_until;
} StoreTimes;

/* The nodes of a graph that those times follow. */
typedef struct {
    Node address, data, written;
    Edge freed;
} StoreNodes;

typedef struct {
    Ring loads;        /* when each entry is free again */
    Ring stores;       /* the same, which is in order too */
    StoreTimes *times; /* a ring beside `stores` */
    uint32_t load_count;
    uint32_t store_count;
    Cycle next_write; /* stores go to the cache in order */
    Cycle drained;    /* when every store so far has left the queue */
    Cycle hit_latency, forward_latency, store_delay, release_delay;
    bool hits_block, holds_entry, forwards_until_written, is_ordered;
    /* Only with a dependence graph; each beside the times that it explains. */
    Edge *load_edges;
    StoreNodes *store_nodes;
    Node next_write_node, drained_node;
} LoadStore;

void load_store_init(LoadStore *queues, const Config *config);
void load_store_free(LoadStore *queues);

/* Whether the store that many back can still be in the queue. History may name older ones, and 0 is none. */
ALWAYS_INLINE bool may_be_queued(const LoadStore *queues, uint32_t distance) {
    return distance - 1 < queues->stores.size;
}

/* The store that many back, or one from the distant past if it has left the queue for sure or there is none. */
ALWAYS_INLINE const StoreTimes *earlier_store(const LoadStore *queues, uint32_t distance) {
    uint32_t mask = queues->stores.mask;
    return &queues->times[may_be_queued(queues, distance) ? (queues->store_count - distance) & mask : mask + 1];
}

/* Whether an access at `time` is a hit that nothing can hold up. */
ALWAYS_INLINE bool is_quiet_hit(const MemorySystem *memory, const UopHistory *outcome, Cycle time) {
    return !(outcome->flags & OUTCOME_DATA_EVENTS) && time >= memory->caches[LEVEL_L1D].log.all_done;
}

ALWAYS_INLINE const StoreNodes *nodes_of_store(const LoadStore *queues, const StoreTimes *store) {
    return &queues->store_nodes[store - queues->times];
}

/* The edges into the next load or store from the one whose entry it takes. */
ALWAYS_INLINE Edge load_queue_edge(const LoadStore *queues, const DependenceGraph *graph) {
    return graph ? queues->load_edges[(queues->load_count - queues->loads.size) & queues->loads.mask] : 0;
}

ALWAYS_INLINE Edge store_queue_edge(const LoadStore *queues, const DependenceGraph *graph) {
    return graph ? queues->store_nodes[(queues->store_count - queues->stores.size) & queues->stores.mask].freed : 0;
}

/* Says when the latest load gives up its entry, and after which of its nodes. */
ALWAYS_INLINE void free_load(LoadStore *queues, Cycle time, NodeKind after, const DependenceGraph *graph) {
    if (graph)
        queues->load_edges[queues->load_count & queues->loads.mask] =
            edge_from(own_node(graph, after), CAUSE_LOAD_QUEUE);
    ring_put(&queues->loads, queues->load_count++, time);
}

/* When every store has left the queue, and every µop before this one has finished, which it has by `finished`. */
ALWAYS_INLINE Cycle all_drained(const LoadStore *queues, Cycle finished, Node *node, const DependenceGraph *graph) {
    *node = previous_node(graph, AT_COMMIT);
    return held_until(finished, queues->drained, node, queues->drained_node);
}

/* When the data cache has done a load or store that reaches it at `time`. Sets the memory system's `accepted`. */
ALWAYS_INLINE Cycle access_cache(const LoadStore *queues, MemorySystem *memory, uint16_t index,
                                 const UopHistory *outcome, Cycle time, DependenceGraph *graph) {
    const CacheTiming *cache = &memory->caches[LEVEL_L1D];
    if (memory->lookup_ticks) {
        Cycle begun = memory_begin_lookup(memory, time);
        if (graph)
            graph_queue(graph, time, begun, CAUSE_CACHE_BANDWIDTH);
        time = begun;
    }
    if (queues->hits_block) {
        Cycle unblocked = calendar_first_free(cache->mshrs, time);
        graph_wait(graph, time, unblocked, CAUSE_L1D_MSHRS);
        time = unblocked;
    }
    if (outcome->flags & OUTCOME_DATA_EVENTS)
        return access_memory(memory, index, SIDE_DATA, time, graph);
    accept_access(memory, time, graph);
    return await_fill(&cache->log, outcome->fill_age, time, time + queues->hit_latency, graph);
}

ALWAYS_INLINE void start_access(DependenceGraph *graph) {
    graph_follow(graph, edge_from(own_node(graph, AT_ISSUE), CAUSE_L1D_LATENCY));
}

/* When a load whose address is ready at `time` has its data. The graph's tip is then the edge into that. */
ALWAYS_INLINE Cycle load_data(const LoadStore *queues, MemorySystem *memory, uint16_t index, const UopHistory *outcome,
                              Cycle time, DependenceGraph *graph) {
    start_access(graph);
    if (may_be_queued(queues, outcome->source_store)) {
        const StoreTimes *store = earlier_store(queues, outcome->source_store);
        if (time <= store->forwards_until && !(outcome->flags & OUTCOME_PARTIAL_STORE)) {
            if (UNLIKELY(outcome->flags & OUTCOME_DATA_EVENTS)) {
                access_memory(memory, index, SIDE_DATA, time, graph);
                start_access(graph);
            }
            if (graph && store->data_known > time)
                graph->tip = edge_from(nodes_of_store(queues, store)->data, CAUSE_MEMORY_DEPENDENCES);
            return later(time, store->data_known) + queues->forward_latency;
        }
        if (graph && store->forwards_until >= time)
            graph->tip = edge_from(nodes_of_store(queues, store)->written, CAUSE_MEMORY_DEPENDENCES);
        time = later(time, store->forwards_until + 1);
    }
    if (LIKELY(is_quiet_hit(memory, outcome, time)))
        return time + queues->hit_latency;
    return access_cache(queues, memory, index, outcome, time, graph);
}

/* A node from which the rest of a store's edge is no longer than a hit. */
ALWAYS_INLINE Node end_of_write(DependenceGraph *graph, Edge edge, Cycle time) {
    return edge_cause(edge) == CAUSE_L1D_LATENCY ? edge_node(edge) : graph_add_waypoint(graph, edge, time);
}

/* Goes just before write_store changes the queues. */
ALWAYS_INLINE void note_write(LoadStore *queues, DependenceGraph *graph, Node address, Cycle sent, Cycle done) {
    Node sent_node = end_of_write(graph, graph->accepted, sent);
    Node done_node = end_of_write(graph, graph->tip, done);
    queues->next_write_node = queues->is_ordered ? done_node : sent_node;
    if ((queues->holds_entry ? done : sent) > queues->drained)
        queues->drained_node = queues->holds_entry ? done_node : sent_node;
    queues->store_nodes[queues->store_count & queues->stores.mask] = (StoreNodes){
        .address = address,
        .data = own_node(graph, AT_COMPLETE),
        .written = queues->forwards_until_written ? done_node : sent_node,
        .freed = edge_from(queues->drained_node, CAUSE_STORE_QUEUE),
    };
}

/* What waits for a store that the cache accepts at `sent` and has written at `done`. */
typedef struct {
    Cycle next_write, leaves_queue, forwards_until;
} WriteTimes;

ALWAYS_INLINE WriteTimes write_times(const LoadStore *queues, Cycle sent, Cycle done) {
    return (WriteTimes){queues->is_ordered ? done : sent, queues->holds_entry ? done : sent,
                        queues->forwards_until_written ? done : sent};
}

ALWAYS_INLINE void queue_store(LoadStore *queues, StoreTimes times, Cycle next_write, Cycle drained) {
    uint32_t position = queues->store_count++;
    queues->next_write = next_write;
    queues->drained = drained;
    queues->times[position & queues->stores.mask] = times;
    ring_put(&queues->stores, position, drained + queues->release_delay);
}

/* Sends a store to the cache once it has committed, and frees its entry. Of its times, this sets the last. With a
 * graph, the tip is the edge into the first. */
ALWAYS_INLINE void write_store(LoadStore *queues, MemorySystem *memory, uint16_t index, const UopHistory *outcome,
                               StoreTimes times, Cycle commit, Node committed, DependenceGraph *graph) {
    Node address = edge_node(graph_tip(graph));
    Cycle sent = held_until(commit + queues->store_delay, queues->next_write, &committed, queues->next_write_node);
    Cycle done = sent + queues->hit_latency;
    if (graph && queues->is_ordered && sent == queues->next_write)
        committed = graph_add_waypoint(graph, edge_from(committed, CAUSE_MEMORY_ORDER), sent);
    if (graph)
        graph->tip = graph->accepted = edge_from(committed, CAUSE_L1D_LATENCY);
    if (!is_quiet_hit(memory, outcome, sent)) {
        done = access_cache(queues, memory, index, outcome, sent, graph);
        sent = memory->accepted;
    }
    if (graph)
        note_write(queues, graph, address, sent, done);
    WriteTimes write = write_times(queues, sent, done);
    times.forwards_until = write.forwards_until;
    queue_store(queues, times, write.next_write, later(queues->drained, write.leaves_queue));
}
