/* When each µop is fetched, and when it can reach dispatch. Within a group, which ends at a taken branch or a block's
 * edge, only the width matters; all else is settled where a group starts. */
#pragma once

#include "machine/timing/load_store.h"
#include "machine/timing/times.h"

enum { GROUP_KINDS = (OUTCOME_AFTER_TAKEN | OUTCOME_NEW_BLOCK) + 1 };

typedef struct {
    Slot step;
    Slot to_dispatch;       /* from the fetch of a µop in the current group */
    Slot gaps[GROUP_KINDS]; /* from the cycle of a group's last µop to the next group, by that group's flags */
    uint64_t groups;        /* so far */
    Cycle resume;           /* after the latest redirect */
    Cycle arrival;          /* of the latest block that missed, where fetch runs ahead of it */
    Cycle latency, depth, decode_depth, redirect_delay;
    Setting mode;
    bool buffer_is_lost;            /* a wrong path has put another block in the fetch buffer */
    Edge resume_edge, arrival_edge; /* only with a dependence graph */
} FrontEnd;

/* When there is room in the fetch queue, and with a dependence graph, which µop's dispatch makes it. */
typedef struct {
    Slot slot;
    Node uop;
} Room;

void front_end_init(FrontEnd *front, const Config *config);

ALWAYS_INLINE Times group_start(Times last, Times step, Times gap, Times room, Node room_maker, unsigned flags,
                                DependenceGraph *graph) {
    Edge *reason = REASON(graph, fetch);
    Edge gap_edge = edge_from(previous_node(graph, AT_FETCH),
                              flags & OUTCOME_AFTER_TAKEN ? CAUSE_TAKEN_BRANCHES : CAUSE_FETCH_BLOCKS);
    /* A reason that is set already tells why `last` is later than the µop before. */
    Times fetch =
        wait_until(plus(last, step), plus(floors_of(last), gap), reason, reason && *reason ? *reason : gap_edge);
    return wait_until(fetch, floors_of(room), reason, edge_from(room_maker + AT_DISPATCH, CAUSE_FETCH_QUEUE));
}

/* Gives the slot of a group's first µop, where `last` is that of the µop before. It is a macro so that it also takes
 * the lanes' front end and room, which have the same members as vectors. */
#define FRONT_END_START_GROUP(front, flags, last, room, graph)                                              \
    ((front)->groups++, group_start(last, (front)->step, load_times(&(front)->gaps[(flags) % GROUP_KINDS]), \
                                    (room).slot, (room).uop, flags, graph))

/* The same for a group that has any of OUTCOME_RARE_FETCH. */
Slot front_end_start_rare_group(FrontEnd *front, MemorySystem *memory, uint16_t index, unsigned flags, Slot last,
                                Room room);

/* The earliest dispatch of a µop of the current group, unless `arrival` holds it up. */
ALWAYS_INLINE Slot front_end_deliver(const FrontEnd *front, Slot fetch) {
    return slot_floor(fetch) + front->to_dispatch;
}

static inline Slot front_end_deliver_arrived(const FrontEnd *front) {
    return first_slot(front->arrival + front->depth);
}

/* Each makes fetch start again: at the next µop, because of a result known at `time` or of what decode saw; or at
 * the current one. The first and last give the slot of that fetch, if it hits. */
Slot front_end_redirect(FrontEnd *front, Cycle time, const DependenceGraph *graph);
void front_end_redirect_from_decode(FrontEnd *front, Slot fetch, const DependenceGraph *graph);
Slot front_end_refetch(FrontEnd *front, Cycle time);

/* The fetch of a µop with OUTCOME_TRAP, given when all before it have finished and how long the handler takes. */
Slot front_end_trap(FrontEnd *front, Slot fetch, const LoadStore *accesses, Cycle finished, Cycle handler,
                    DependenceGraph *graph);
/* Holds back the fetch of the next µop, after a system µop that lets it start again at `time`. */
Slot front_end_restart(FrontEnd *front, Slot fetch, Cycle time, DependenceGraph *graph);

/* Gives the latest fetch, for a thread that fetches nothing more until just in time for a dispatch at `time`. */
Slot front_end_idle(const FrontEnd *front, Slot fetch, Cycle time, Edge edge, DependenceGraph *graph);
