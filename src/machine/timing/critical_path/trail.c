#include "machine/timing/critical_path/trail.h"

Node trail_add_waypoint(Trail *trail, Edge edge, Cycle time) {
    if (UNLIKELY(trail->waypoints.count == trail->waypoints.capacity))
        ARRAY_RESERVE(trail->waypoints, trail->waypoints.count + 1);
    trail->waypoints.items[trail->waypoints.count++] = (Waypoint){(Moment)time, edge, trail->uop};
    trail->waypoint += NODE_STEP;
    return trail->waypoint + AT_WAYPOINT;
}

void trail_queue(Trail *trail, Cycle from, Cycle until, PathCause cause) {
    if (until <= from)
        return;
    size_t link = cause == CAUSE_MEMORY_BANDWIDTH;
    PathCause before = edge_cause(trail->tip);
    if (trail->queued_until[link] >= from && trail->queued_until[link] <= until)
        trail->tip = edge_from(trail->queued[link], cause);
    else
        trail_turn(trail, from, cause);
    trail->queued[link] = trail_add_waypoint(trail, trail->tip, until);
    trail->queued_until[link] = until;
    trail->tip = edge_from(trail->queued[link], before);
}
