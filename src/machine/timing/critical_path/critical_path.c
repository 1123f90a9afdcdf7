#include "machine/timing/critical_path/critical_path.h"

#include "machine/timing/critical_path/path_walk.h"

#include <string.h>

/* A walk charges at least a stretch of µops, and leaves the overlap to the next. A few more are kept, in which the next
 * can look for what emptied the front end. */
enum { LEAST_STRETCH = 2 * BATCH_UOPS, LEAST_OVERLAP = 512, OVERLAP_IN_ROBS = 3, LOOK_BACK = 256 };

struct CriticalPath {
    DependenceGraph graph;
    UopNodes *uop_nodes; /* the first is a blank, before the oldest */
    uint64_t *pcs;
    ptrdiff_t overlap, kept, stretch;
    size_t old_waypoints; /* those from before the last walk */
    Cycle charged;        /* all before this is */
    PathRules rules;
    PathWatcher watcher;
    PathCounts counts;
};

CriticalPath *critical_path_new(const Config *config) {
    CriticalPath *path = allocate_aligned(1, sizeof *path);
    path->rules = path_rules(config);
    path->overlap = later(LEAST_OVERLAP, config->core.kind == CORE_IN_ORDER ? 0 : OVERLAP_IN_ROBS * config->core.rob);
    path->stretch = later(LEAST_STRETCH, path->overlap);
    path->kept = path->overlap + LOOK_BACK;
    size_t capacity = path->kept + path->stretch + BATCH_UOPS + 2;
    path->uop_nodes = allocate_aligned(capacity, sizeof *path->uop_nodes);
    path->pcs = allocate(capacity, sizeof *path->pcs);
    path->graph.step = path->uop_nodes;
    path->charged = FIRST_CYCLE;
    return path;
}

void critical_path_free(CriticalPath *path) {
    if (!path)
        return;
    free(path->graph.waypoints.items);
    free(path->uop_nodes);
    free(path->pcs);
    free(path);
}

DependenceGraph *critical_path_graph(CriticalPath *path) {
    return &path->graph;
}

void critical_path_watch(CriticalPath *path, const PathWatcher *watcher) {
    path->watcher = watcher ? *watcher : (PathWatcher){0};
}

static Cycle cycle_before(Cycle end, Moment moment) {
    return end - (int32_t)((Moment)end - moment);
}

static void charge_until(CriticalPath *path, Cycle until, Cycle end) {
    if (until <= path->charged)
        return;
    PathSpan span = {
        .graph = &path->graph,
        .oldest = path->uop_nodes + 1,
        .pcs = path->pcs + 1,
        .rules = &path->rules,
        .watcher = path->watcher.charge ? &path->watcher : NULL,
        .end = end,
        .from = path->charged,
        .until = until,
    };
    path_walk(&span, &path->counts);
    path->charged = until;
}

static void forget_what_is_charged(CriticalPath *path) {
    DependenceGraph *graph = &path->graph;
    ptrdiff_t dropped = graph->step - path->uop_nodes - path->kept;
    memmove(path->uop_nodes + 1, path->uop_nodes + 1 + dropped, (path->kept + 1) * sizeof *path->uop_nodes);
    if (path->watcher.charge)
        memmove(path->pcs + 1, path->pcs + 1 + dropped, path->kept * sizeof *path->pcs);
    graph->step -= dropped;
    if (path->old_waypoints) {
        Waypoint *waypoints = graph->waypoints.items;
        graph->waypoints.count -= path->old_waypoints;
        memmove(waypoints, waypoints + path->old_waypoints, graph->waypoints.count * sizeof *waypoints);
    }
    path->old_waypoints = graph->waypoints.count;
}

static void show_batch(const CriticalPath *path, const UopBatch *batch, Cycle end) {
    const UopNodes *first = path->graph.step + 1 - batch->count;
    for (uint32_t i = 0; i < batch->count; i++) {
        Cycle times[AT_COMMIT + 1];
        for (NodeKind kind = AT_FETCH; kind <= AT_COMMIT; kind++)
            times[kind] = cycle_before(end, first[i].times[kind]) - FIRST_CYCLE;
        path->watcher.show(path->watcher.context, &batch->uops[i], times);
    }
}

void critical_path_add(CriticalPath *path, const UopBatch *batch, Cycle cycles) {
    Cycle end = FIRST_CYCLE + cycles;
    ptrdiff_t held = path->graph.step - path->uop_nodes;
    for (uint32_t i = 0; path->watcher.charge && i < batch->count; i++)
        path->pcs[held + 1 - batch->count + i] = batch->uops[i].pc;
    if (path->watcher.show)
        show_batch(path, batch, end);
    if (held < path->kept + path->stretch)
        return;
    Cycle until = cycle_before(end, path->graph.step[-path->overlap].times[AT_COMMIT]);
    charge_until(path, earlier(until, end), end);
    forget_what_is_charged(path);
}

PathCounts critical_path_take(CriticalPath *path, Cycle cycles) {
    charge_until(path, FIRST_CYCLE + cycles, FIRST_CYCLE + cycles);
    PathCounts counts = path->counts;
    path->counts = (PathCounts){0};
    return counts;
}
