/* One walk back along the winning edges of a graph. */
#pragma once

#include "machine/timing/critical_path/critical_path.h"
#include "machine/timing/ports.h"

/* What the walk must know of the core, to find the µop that gave up a port or a place in an issue queue. */
typedef struct {
    Cycle frontend_depth;
    Cycle issue_delay;
    Cycle commit_delay;
    Cycle queue_release_delay;
    ptrdiff_t reach; /* no µop waits for one further back than this */
    Cycle occupancy[OP_COUNT];
    CauseSet uses[OP_COUNT]; /* the causes of its queue, its unit and its issue slot */
} PathRules;

PathRules path_rules(const Config *config);

typedef struct {
    const DependenceGraph *graph;
    const UopNodes *oldest; /* µop that the graph still has */
    const uint64_t *pcs;    /* beside them; needed only for a watcher */
    const PathRules *rules;
    const PathWatcher *watcher; /* NULL, or one that has `charge` */
    Cycle end;                  /* the latest commit */
    Cycle from, until;          /* the cycles to charge */
} PathSpan;

/* Adds exactly `until - from` cycles to the counts. */
void path_walk(const PathSpan *span, PathCounts *counts);
