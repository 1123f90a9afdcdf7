#include "machine/timing/critical_path/path_walk.h"

#include "base/system/host.h"
#include "machine/timing/critical_path/path_charges.h"
#include "machine/timing/issue_queue.h"

/* Only a graph so long that its numbers wrap could lead a walk in a circle. */
enum { MOST_STEPS = 1 << NODE_BITS };

PathRules path_rules(const Config *config) {
    const CoreConfig *core = &config->core;
    PathRules rules = {
        .issue_delay = core->issue_delay,
        .commit_delay = core->commit_delay,
        .queue_release_delay = issue_queue_release_delay(core),
        .frontend_depth = core->frontend_depth,
        .reach = 4 * core->rob,
    };
    for (OpClass op = OP_ALU; op <= OP_STORE; op++) {
        rules.occupancy[op] = op_occupancy(op, core);
        rules.uses[op] = CAUSE_BIT(CAUSE_ISSUE_WIDTH) | CAUSE_BIT(unit_cause(op, core)) |
                         CAUSE_BIT(is_in_fp_queue(op, core) ? CAUSE_FP_ISSUE_QUEUE : CAUSE_ISSUE_QUEUE);
    }
    return rules;
}

typedef struct {
    Charges charges;
    const PathRules *rules;
    const DependenceGraph *graph;
    const UopNodes *oldest;
    const UopNodes *uop; /* of the node that the walk is at */
    NodeKind kind;
    Edge waypoint_edge; /* if that is a waypoint */
} PathWalk;

ALWAYS_INLINE Cycle cycle_of(const PathWalk *walk, Moment moment) {
    return walk->charges.time - (int32_t)((Moment)walk->charges.time - moment);
}

/* For an edge from before the graph, which covers all that is left. */
ALWAYS_INLINE void record_nodes(PathWalk *walk, PathCause cause) {
    charge_edge(&walk->charges, cause, walk->charges.from, walk->uop);
    charge_refill(&walk->charges, CAUSE_BIT(cause) & REFILL_CAUSES ? cause : CAUSE_PIPELINE, walk->uop);
}

ALWAYS_INLINE void move_to(PathWalk *walk, const UopNodes *uop, NodeKind kind, PathCause cause) {
    if (UNLIKELY(uop < walk->oldest)) {
        record_nodes(walk, cause);
        return;
    }
    walk->uop = uop;
    walk->kind = kind;
    charge_edge(&walk->charges, cause, cycle_of(walk, uop->times[kind]), uop);
}

ALWAYS_INLINE ptrdiff_t steps_between(Node latest, Node node) {
    return ((latest - node / NODE_STEP * NODE_STEP) & NODE_MASK) / NODE_STEP;
}

/* The blank before the oldest, if the graph no longer has it. */
ALWAYS_INLINE const UopNodes *find_uop(const PathWalk *walk, Node node) {
    const UopNodes *latest = walk->graph->step;
    return latest - earlier(steps_between(walk->graph->uop, node), latest - walk->oldest + 1);
}

ALWAYS_INLINE void move_to_waypoint(PathWalk *walk, Node node, PathCause cause) {
    size_t back = steps_between(walk->graph->waypoint, node);
    if (back >= walk->graph->waypoints.count) {
        record_nodes(walk, cause);
        return;
    }
    const Waypoint *waypoint = &walk->graph->waypoints.items[walk->graph->waypoints.count - 1 - back];
    const UopNodes *uop = find_uop(walk, waypoint->uop);
    walk->uop = uop < walk->oldest ? walk->oldest : uop;
    walk->kind = AT_WAYPOINT;
    walk->waypoint_edge = waypoint->edge;
    charge_edge(&walk->charges, cause, cycle_of(walk, waypoint->time), walk->uop);
}

/* After the edge of a full queue, from the µop that the walk is now at to `waiter`, which got its place at `time`. */
ALWAYS_INLINE void claim_for_queue(PathWalk *walk, PathCause queue, const UopNodes *waiter, Cycle time) {
    const UopNodes *next = waiter + earlier(later(waiter - walk->uop, 0), walk->graph->step - waiter);
    walk->charges.queue = queue;
    walk->charges.queue_since = cycle_of(walk, walk->uop->times[AT_DISPATCH]);
    walk->charges.queue_claim = later(cycle_of(walk, next->times[AT_COMMIT]) - time, 0);
}

ALWAYS_INLINE void follow(PathWalk *walk, Edge edge) {
    PathCause cause = edge_cause(edge);
    Node node = edge_node(edge);
    const UopNodes *waiter = walk->uop;
    Cycle time = walk->charges.time;
    if (node % NODE_STEP == AT_WAYPOINT)
        move_to_waypoint(walk, node, cause);
    else
        move_to(walk, find_uop(walk, node), node % NODE_STEP, cause);
    if (CAUSE_BIT(cause) & REFILL_CAUSES)
        charge_refill(&walk->charges, cause, walk->uop);
    else if (CAUSE_BIT(cause) & QUEUE_CAUSES)
        claim_for_queue(walk, cause, waiter, time);
}

/* A run of edges of a width is one step, unless a watcher wants each µop's part. */
#define SKIP_RUN(walk, uop, goes_on) \
    do                               \
        (uop)--;                     \
    while (!(walk)->charges.watcher && (uop) > (walk)->oldest && (goes_on))

ALWAYS_INLINE void leave_fetch(PathWalk *walk) {
    const UopNodes *uop = walk->uop;
    if (uop->reasons.fetch) {
        follow(walk, uop->reasons.fetch);
        return;
    }
    SKIP_RUN(walk, uop, !uop->reasons.fetch);
    move_to(walk, uop, AT_FETCH, CAUSE_FETCH_WIDTH);
}

ALWAYS_INLINE const UopNodes *furthest_within_reach(const PathWalk *walk) {
    return walk->uop - earlier(walk->rules->reach, walk->uop - walk->oldest);
}

/* The paper's edge, from the earliest to leave of the µops that filled the queue. */
ALWAYS_INLINE void leave_issue_queue(PathWalk *walk, PathCause queue) {
    const UopNodes *waiter = walk->uop;
    Cycle time = walk->charges.time;
    Moment left = waiter->times[AT_DISPATCH] - walk->rules->queue_release_delay;
    const UopNodes *uop = waiter - 1;
    while (uop >= walk->oldest && (uop->left != left || !(walk->rules->uses[uop->reasons.op] & CAUSE_BIT(queue))))
        uop--;
    move_to(walk, uop, uop->times[AT_ISSUE] == left ? AT_ISSUE : AT_COMPLETE, queue);
    claim_for_queue(walk, queue, waiter, time);
}

/* The edge is from the µop's own fetch, or from the arrival of a block that fetch ran ahead of. */
ALWAYS_INLINE void enter_front_end(PathWalk *walk, Edge edge) {
    charge_refill(&walk->charges, CAUSE_PIPELINE, walk->uop);
    if (edge_node(edge) % NODE_STEP == AT_WAYPOINT) {
        walk->charges.refill = go_back_to(&walk->charges, walk->charges.time - walk->rules->frontend_depth);
        move_to_waypoint(walk, edge_node(edge), CAUSE_PIPELINE);
    } else {
        walk->charges.refill = go_back_to(&walk->charges, cycle_of(walk, walk->uop->times[AT_FETCH]));
        walk->kind = AT_FETCH;
    }
}

ALWAYS_INLINE void leave_dispatch(PathWalk *walk) {
    const UopNodes *uop = walk->uop;
    Edge edge = uop->reasons.dispatch;
    PathCause cause = edge_cause(edge);
    if (!edge) {
        SKIP_RUN(walk, uop, !uop->reasons.dispatch);
        move_to(walk, uop, AT_DISPATCH, CAUSE_DISPATCH_WIDTH);
    } else if (cause == CAUSE_PIPELINE) {
        enter_front_end(walk, edge);
    } else if (cause == CAUSE_ISSUE_QUEUE || cause == CAUSE_FP_ISSUE_QUEUE) {
        leave_issue_queue(walk, cause);
    } else {
        follow(walk, edge);
    }
}

/* Whether its last operand made it ready. */
ALWAYS_INLINE bool awaited_operand(const PathWalk *walk, const UopNodes *uop) {
    return (Moment)ready_cycle(uop->operand, walk->graph) + uop->reasons.waited == uop->times[AT_ISSUE] &&
           uop->operand % NODE_STEP == AT_COMPLETE;
}

/* The µop that had the port in the cycle before. An unpipelined one that paused may leave none, which is NULL. */
ALWAYS_INLINE const UopNodes *find_holder(const PathWalk *walk, PathCause port) {
    const PathRules *rules = walk->rules;
    Moment before = walk->uop->times[AT_ISSUE] - 1;
    const UopNodes *furthest = furthest_within_reach(walk);
    for (const UopNodes *uop = walk->uop - 1; uop >= furthest; uop--) {
        Moment busy_for = port == CAUSE_ISSUE_WIDTH ? 1 : rules->occupancy[uop->reasons.op];
        if (before - uop->times[AT_ISSUE] < busy_for && (rules->uses[uop->reasons.op] & CAUSE_BIT(port)))
            return uop;
    }
    return NULL;
}

/* How a µop spent the time from its dispatch to its issue, along the chain of operands that it waited for. */
typedef struct {
    Cycle waits; /* for ports */
    Cycle latency;
} IssueDelay;

ALWAYS_INLINE IssueDelay issue_delay_of(const PathWalk *walk, const UopNodes *uop) {
    IssueDelay delay = {uop->reasons.waited, 0};
    Cycle dispatched = cycle_of(walk, uop->times[AT_DISPATCH]);
    while (awaited_operand(walk, uop)) {
        Cycle ready = ready_cycle(uop->operand, walk->graph);
        uop = find_uop(walk, uop->operand);
        Cycle issued = uop < walk->oldest ? dispatched : later(cycle_of(walk, uop->times[AT_ISSUE]), dispatched);
        delay.latency += later(ready - issued, 0);
        delay.waits += earlier(uop->reasons.waited, issued - dispatched);
        if (issued == dispatched)
            break;
    }
    return delay;
}

/* Of two µops that were held up at once, the one that had been so for longer decides. */
ALWAYS_INLINE void claim_for_port(PathWalk *walk, PathCause port, Cycle since) {
    if (since < walk->charges.port_since) {
        walk->charges.port = port;
        walk->charges.port_waiter = walk->uop;
        walk->charges.port_since = since;
    }
}

/* The wait is an edge of its own, from when the µop was ready. False if that moment is not known: the wait was too
 * long to note, or earlier stores decided it. */
ALWAYS_INLINE bool leave_by_own_wait(PathWalk *walk, PathCause port) {
    const UopNodes *uop = walk->uop;
    bool has_operand = awaited_operand(walk, uop);
    if (!has_operand &&
        uop->times[AT_ISSUE] - uop->reasons.waited - uop->times[AT_DISPATCH] != walk->rules->issue_delay)
        return false;
    charge_edge(&walk->charges, port, walk->charges.time - uop->reasons.waited, uop);
    if (has_operand)
        move_to(walk, find_uop(walk, uop->operand), AT_COMPLETE, CAUSE_DEPENDENCES);
    else
        move_to(walk, uop, AT_DISPATCH, CAUSE_PIPELINE);
    return true;
}

/* The path passes to the port's holder only in a backlog, where the µop's waits outweigh the latency of its own chain
 * and of the holder's. After a chance collision that would string together chains which do not depend on each other,
 * and hide whatever made the waiting µop late. */
ALWAYS_INLINE void leave_port(PathWalk *walk, PathCause port) {
    const UopNodes *waiter = walk->uop;
    IssueDelay own = issue_delay_of(walk, waiter);
    if (own.waits < own.latency && leave_by_own_wait(walk, port))
        return;
    const UopNodes *holder = find_holder(walk, port);
    if ((!holder || own.waits < issue_delay_of(walk, holder).latency) && leave_by_own_wait(walk, port))
        return;
    if (holder) {
        claim_for_port(walk, port, walk->charges.time - own.waits);
        move_to(walk, holder, AT_ISSUE, port);
    } else if (ready_cycle(waiter->operand, walk->graph) > cycle_of(walk, waiter->times[AT_DISPATCH])) {
        follow(walk, edge_from(waiter->operand, port));
    } else {
        move_to(walk, waiter - 1, AT_DISPATCH, port);
    }
}

ALWAYS_INLINE void leave_issue(PathWalk *walk) {
    const UopNodes *uop = walk->uop;
    PathCause cause = (PathCause)(uop->reasons.issue - 1);
    if (!uop->reasons.issue && (Moment)ready_cycle(uop->operand, walk->graph) == uop->times[AT_ISSUE])
        move_to(walk, find_uop(walk, uop->operand), AT_COMPLETE, CAUSE_DEPENDENCES);
    else if (!uop->reasons.issue)
        move_to(walk, uop, AT_DISPATCH, CAUSE_PIPELINE);
    else if (walk->rules->uses[uop->reasons.op] & CAUSE_BIT(cause))
        leave_port(walk, cause);
    else
        follow(walk, edge_from(uop->operand, cause));
}

ALWAYS_INLINE void leave_complete(PathWalk *walk) {
    const UopNodes *uop = walk->uop;
    if (uop->reasons.complete)
        follow(walk, uop->reasons.complete);
    else
        move_to(walk, uop, AT_ISSUE, uop->reasons.op == OP_LOAD ? CAUSE_L1D_LATENCY : CAUSE_DEPENDENCES);
}

ALWAYS_INLINE bool waits_to_commit(const PathWalk *walk, const UopNodes *uop) {
    return uop->times[AT_COMMIT] - uop->times[AT_COMPLETE] > walk->rules->commit_delay && !uop->reasons.commit;
}

ALWAYS_INLINE void leave_commit(PathWalk *walk) {
    const UopNodes *uop = walk->uop;
    if (!waits_to_commit(walk, uop)) {
        move_to(walk, uop, AT_COMPLETE, uop->reasons.commit ? (PathCause)(uop->reasons.commit - 1) : CAUSE_PIPELINE);
        return;
    }
    SKIP_RUN(walk, uop, waits_to_commit(walk, uop));
    move_to(walk, uop, AT_COMMIT, CAUSE_COMMIT_WIDTH);
}

ALWAYS_INLINE void walk_span(const PathSpan *span, PathCounts *counts, const PathWatcher *watcher) {
    PathWalk walk = {
        .charges = {span, watcher, counts->cycles, span->end, span->until, .from = span->from, .queue_since = span->end,
                    .port_since = span->end},
        .rules = span->rules,
        .graph = span->graph,
        .oldest = span->oldest,
        .uop = span->graph->step,
        .kind = AT_COMMIT,
    };
    for (int steps = 0; (walk.charges.time > walk.charges.from || walk.charges.refill) && steps < MOST_STEPS; steps++) {
        if (walk.kind == AT_COMPLETE)
            leave_complete(&walk);
        else if (walk.kind == AT_ISSUE)
            leave_issue(&walk);
        else if (walk.kind == AT_DISPATCH)
            leave_dispatch(&walk);
        else if (walk.kind == AT_FETCH)
            leave_fetch(&walk);
        else if (walk.kind == AT_COMMIT)
            leave_commit(&walk);
        else
            follow(&walk, walk.waypoint_edge);
    }
    record_nodes(&walk, CAUSE_PIPELINE);
}

HOT_LOOP static void walk_unwatched(const PathSpan *span, PathCounts *counts) {
    walk_span(span, counts, NULL);
}

void path_walk(const PathSpan *span, PathCounts *counts) {
    if (span->watcher)
        walk_span(span, counts, span->watcher);
    else
        walk_unwatched(span, counts);
}
