#include "machine/timing/critical_path/dependence_graph.h"

Node graph_add_waypoint(DependenceGraph *graph, Edge edge, Cycle time) {
    if (UNLIKELY(graph->waypoints.count == graph->waypoints.capacity))
        ARRAY_RESERVE(graph->waypoints, graph->waypoints.count + 1);
    graph->waypoints.items[graph->waypoints.count++] = (Waypoint){(Moment)time, edge, graph->uop};
    graph->waypoint += NODE_STEP;
    return graph->waypoint + AT_WAYPOINT;
}

void graph_queue(DependenceGraph *graph, Cycle from, Cycle until, PathCause cause) {
    if (until <= from)
        return;
    size_t link = cause == CAUSE_MEMORY_BANDWIDTH;
    PathCause before = edge_cause(graph->tip);
    if (graph->queued_until[link] >= from && graph->queued_until[link] <= until)
        graph->tip = edge_from(graph->queued[link], cause);
    else
        graph_turn(graph, from, cause);
    graph->queued[link] = graph_add_waypoint(graph, graph->tip, until);
    graph->queued_until[link] = until;
    graph->tip = edge_from(graph->queued[link], before);
}
