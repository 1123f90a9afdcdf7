/* The dependence graph that a core records for the critical path. Each node keeps its time and only the edge that
 * decided it. Every µop has five nodes. Any further node, such as a stage of a miss, is called a waypoint.
 *
 * Functions that take a graph do nothing with NULL. The hot loops pass that as a constant, so it costs them nothing. */
#pragma once

#include "design/cause.h"
#include "machine/timing/cycle.h"
#include "workload/isa/uop.h"

typedef enum { AT_FETCH, AT_DISPATCH, AT_ISSUE, AT_COMPLETE, AT_COMMIT, AT_WAYPOINT } NodeKind;

/* The number of a µop or waypoint, then the kind. Only NODE_BITS count, so numbers wrap; all that matter are recent. */
typedef uint32_t Node;
enum { NODE_STEP = 8, NODE_BITS = 20, NODE_MASK = (1 << NODE_BITS) - 1 };

/* A cause above the node that the edge comes from. Zero is the usual edge: at fetch and dispatch from the µop before,
 * for the width, and at completion from the µop's own issue. */
typedef uint32_t Edge;

ALWAYS_INLINE Edge edge_from(Node node, PathCause cause) {
    return (cause + 1) << NODE_BITS | (node & NODE_MASK);
}

ALWAYS_INLINE PathCause edge_cause(Edge edge) {
    return (PathCause)((edge >> NODE_BITS) - 1);
}

ALWAYS_INLINE Node edge_node(Edge edge) {
    return edge & NODE_MASK;
}

/* A time above the node that has it, so that a maximum of times finds the node too. */
typedef int64_t Stamp;

ALWAYS_INLINE Stamp stamp_of(Cycle time, Node node) {
    return time << NODE_BITS | (node & NODE_MASK);
}

/* The low half of a cycle. */
typedef uint32_t Moment;

typedef struct {
    Edge fetch;
    Edge dispatch; /* for an issue queue, with no node: it is the µop that left just then */
    Edge complete;
    uint8_t op;
    uint8_t issue;  /* one more than the cause, if a port or `operand` held it for other than a register */
    uint8_t commit; /* one more than the cause, if something held it after its completion */
    uint8_t waited; /* cycles that it was ready but had no port, up to UINT8_MAX */
} Reasons;

typedef struct {
    Reasons reasons;
    Moment times[AT_COMMIT + 1];
    Moment left;   /* its issue queue */
    Stamp operand; /* the last to be ready */
} UopNodes;

typedef struct {
    Moment time;
    Edge edge;
    Node uop; /* that made it */
} Waypoint;

typedef struct {
    UopNodes *step; /* of the µop being timed. The next one's reasons may be set too */
    Node uop;       /* its number; add a NodeKind */
    Edge tip;       /* along which time is passing, in an access that is being timed */
    Edge accepted;  /* the tip when the first level of cache took the access */
    Node waypoint;  /* the latest */
    Node queued[2]; /* the latest transfers that had to wait: between caches, and to memory */
    Cycle queued_until[2];
    ARRAY(Waypoint) waypoints;
} DependenceGraph;

/* Of the µop being timed, and of the one before. */
ALWAYS_INLINE Node own_node(const DependenceGraph *graph, NodeKind kind) {
    return graph ? graph->uop + kind : 0;
}

ALWAYS_INLINE Node previous_node(const DependenceGraph *graph, NodeKind kind) {
    return own_node(graph, kind) - NODE_STEP;
}

/* Moves on to a µop. */
ALWAYS_INLINE void graph_advance(DependenceGraph *graph, OpClass op) {
    if (!graph)
        return;
    UopNodes *step = ++graph->step;
    graph->uop += NODE_STEP;
    step[1].reasons = (Reasons){0};
    step->reasons.op = op;
}

/* The edge through the front end, into dispatch. It needs no node. */
#define FROM_FETCH edge_from(AT_FETCH, CAUSE_PIPELINE)

/* The maximum, which notes the edge if the constraint wins. `reason` is NULL without a dependence graph. */
ALWAYS_INLINE Cycle held_until(Cycle time, Cycle constraint, Edge *reason, Edge edge) {
    if (reason)
        *reason = constraint > time ? edge : *reason;
    return later(time, constraint);
}

#define REASON(graph, node) ((graph) ? &(graph)->step->reasons.node : NULL)
#define NEXT_REASON(graph, node) ((graph) ? &(graph)->step[1].reasons.node : NULL)

/* Gives a node for the end of an edge. */
Node graph_add_waypoint(DependenceGraph *graph, Edge edge, Cycle time);

ALWAYS_INLINE Edge graph_tip(const DependenceGraph *graph) {
    return graph ? graph->tip : 0;
}

ALWAYS_INLINE void graph_follow(DependenceGraph *graph, Edge edge) {
    if (graph)
        graph->tip = edge;
}

ALWAYS_INLINE void complete_along_tip(DependenceGraph *graph) {
    if (graph)
        graph->step->reasons.complete = graph->tip;
}

/* For a fence or system µop, which starts at that node. */
ALWAYS_INLINE void complete_after_drain(DependenceGraph *graph, Node node) {
    if (graph)
        graph->step->reasons.complete = edge_from(node, CAUSE_SERIALIZING);
}

/* From `time` on, the access takes its time for another cause. */
ALWAYS_INLINE void graph_turn(DependenceGraph *graph, Cycle time, PathCause cause) {
    if (graph && edge_cause(graph->tip) != cause)
        graph->tip = edge_from(graph_add_waypoint(graph, graph->tip, time), cause);
}

/* The same for a while. */
ALWAYS_INLINE void graph_wait(DependenceGraph *graph, Cycle from, Cycle until, PathCause cause) {
    if (!graph || until <= from)
        return;
    PathCause before = edge_cause(graph->tip);
    graph_turn(graph, from, cause);
    graph_turn(graph, until, before);
}

/* A wait for a link, whose cause is CAUSE_CACHE_BANDWIDTH or CAUSE_MEMORY_BANDWIDTH. Where it is behind another
 * transfer that waited, the edge comes from that one: so a link that is never idle is the whole path. */
void graph_queue(DependenceGraph *graph, Cycle from, Cycle until, PathCause cause);

/* When each register's value is there. With a dependence graph these are stamps. */
typedef struct {
    Cycle of[REG_COUNT];
} ReadyTimes;

ALWAYS_INLINE void set_targets_ready(ReadyTimes *ready, const Uop *uop, Cycle time, const DependenceGraph *graph) {
    Cycle value = graph ? stamp_of(time, own_node(graph, AT_COMPLETE)) : time;
    ready->of[uop->targets[0]] = value;
    ready->of[uop->targets[1]] = value;
    ready->of[REG_NONE] = 0;
}

ALWAYS_INLINE Cycle ready_cycle(Cycle value, const DependenceGraph *graph) {
    return graph ? value >> NODE_BITS : value;
}
