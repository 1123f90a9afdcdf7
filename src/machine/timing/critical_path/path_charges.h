/* Which cause the cycles of an edge go to, as a walk meets them, latest first. Mostly it is the edge's own, but:
 *
 * - The way from fetch to dispatch is on the path only because something emptied the front end, and goes to that.
 * - An edge of a full queue is a cycle long, though a larger queue would hide the latency that kept it full. So the
 *   queue takes the latency that the path went through while that entry was held, or half where that is of a miss,
 *   which a cache could remove as well. It takes no more than the next queueful of µops needed, which is all that a
 *   queue of twice the size could overlap. Widths, ports and bandwidth keep their cycles, since no queue hides those.
 * - In a backlog, an edge of a port leads into the chain of whichever µop had the port last. That chain is on the path
 *   only because the port was busy, so the port takes the latency that the path went through while the waiting µop
 *   was held up. */
#pragma once

#include "machine/timing/critical_path/path_walk.h"

static const CauseSet QUEUE_CAUSES =
    CAUSE_BIT(CAUSE_FETCH_QUEUE) | CAUSE_BIT(CAUSE_ROB) | CAUSE_BIT(CAUSE_ISSUE_QUEUE) |
    CAUSE_BIT(CAUSE_FP_ISSUE_QUEUE) | CAUSE_BIT(CAUSE_LOAD_QUEUE) | CAUSE_BIT(CAUSE_STORE_QUEUE) |
    CAUSE_BIT(CAUSE_BRANCH_LIMIT) | CAUSE_BIT(CAUSE_INT_REGISTERS) | CAUSE_BIT(CAUSE_FP_REGISTERS);
static const CauseSet CORE_LATENCIES = CAUSE_BIT(CAUSE_DEPENDENCES) | CAUSE_BIT(CAUSE_MEMORY_DEPENDENCES) |
                                       CAUSE_BIT(CAUSE_PIPELINE) | CAUSE_BIT(CAUSE_L1D_LATENCY);
static const CauseSet MISS_LATENCIES = CAUSE_BIT(CAUSE_L1D_MISSES) | CAUSE_BIT(CAUSE_L2_MISSES) |
                                       CAUSE_BIT(CAUSE_L3_MISSES) | CAUSE_BIT(CAUSE_DTLB_MISSES) |
                                       CAUSE_BIT(CAUSE_MEMORY_LATENCY);
static const CauseSet REFILL_CAUSES = CAUSE_BIT(CAUSE_MISPREDICTS) | CAUSE_BIT(CAUSE_MEMORY_ORDER) |
                                      CAUSE_BIT(CAUSE_SERIALIZING) | CAUSE_BIT(CAUSE_PAGE_FAULTS) |
                                      CAUSE_BIT(CAUSE_FETCH_QUEUE);

typedef struct {
    const PathSpan *span;
    const PathWatcher *watcher;
    uint64_t *cycles; /* by cause */
    Cycle time;       /* that the walk has come back to */
    Cycle uncharged;  /* all from here on is charged, or outside the span */
    Cycle from;
    Cycle refill; /* cycles from fetch to dispatch, whose cause is still to come */
    PathCause queue;
    Cycle queue_claim; /* the most that it may still take */
    Cycle queue_since; /* when its entry was taken */
    PathCause port;
    const UopNodes *port_waiter;
    Cycle port_since; /* when that µop was ready */
} Charges;

ALWAYS_INLINE void add_cycles(Charges *charges, PathCause cause, Cycle cycles, const UopNodes *uop) {
    charges->cycles[cause] += cycles;
    if (charges->watcher && cycles)
        charges->watcher->charge(charges->watcher->context, charges->span->pcs[uop - charges->span->oldest], cause,
                                 cycles);
}

/* Gives how many of the cycles on the way are in the span. */
ALWAYS_INLINE Cycle go_back_to(Charges *charges, Cycle time) {
    Cycle before = charges->uncharged;
    charges->time = earlier(charges->time, time);
    charges->uncharged = earlier(before, later(time, charges->from));
    return before - charges->uncharged;
}

/* For an edge that comes from that µop, at that time. */
ALWAYS_INLINE void charge_edge(Charges *charges, PathCause cause, Cycle time, const UopNodes *uop) {
    bool is_latency = CAUSE_BIT(cause) & (CORE_LATENCIES | MISS_LATENCIES);
    if (charges->time > charges->port_since && is_latency)
        add_cycles(charges, charges->port, go_back_to(charges, later(time, charges->port_since)), charges->port_waiter);
    if (charges->time > charges->queue_since && is_latency) {
        Cycle length = later(charges->time - time, 0);
        Cycle share = earlier(charges->queue_claim, length >> ((MISS_LATENCIES >> cause) & 1));
        charges->queue_claim -= share;
        add_cycles(charges, charges->queue, go_back_to(charges, charges->time - share), uop);
    }
    add_cycles(charges, cause, go_back_to(charges, time), uop);
}

ALWAYS_INLINE void charge_refill(Charges *charges, PathCause cause, const UopNodes *uop) {
    add_cycles(charges, cause, charges->refill, uop);
    charges->refill = 0;
}
