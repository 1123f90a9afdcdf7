/* Puts times on the history pass's events: lookups, MSHRs, buses, page walks and main memory. */
#pragma once

#include "machine/history/outcome.h"
#include "machine/timing/critical_path/dependence_graph.h"
#include "machine/timing/memory/calendar.h"
#include "machine/timing/memory/main_memory.h"

typedef struct {
    Cycle start;
    Cycle done;
} Fill;

/* A level's latest fills, which ages count back through. */
typedef struct {
    Fill fills[FILL_WINDOW];
    uint32_t count;
    Cycle all_done;
    Edge ends[FILL_WINDOW]; /* with a dependence graph, the last edge of each */
} FillLog;

/* The bus between a level and the one above. */
typedef struct {
    Calendar *upward;
    Calendar *downward;
    Cycle beat_ticks;
    BusConfig config;
} Bus;

typedef struct {
    FillLog log;
    Calendar *mshrs;
    Cycle latency;
    Cycle fill_latency;
    Cycle bus_ticks; /* that a line takes of the bus below */
    Cycle tail;      /* from its first word to its last */
    unsigned line;
    Level below;
    bool can_run_out; /* of MSHRs: not if it has as many as the levels above together */
} CacheTiming;

/* What a memory system starts with. On a chip it may use another's in their place. */
typedef struct {
    Calendar calendars[CACHE_LEVELS + 2 * (LEVEL_MEMORY + 1 - LEVEL_L2) + 2];
    size_t count;
    void *model_state;
} OwnResources;

typedef struct Interconnect Interconnect;

typedef struct {
    const MemoryEvent *next; /* in the batch being timed */
    Cycle now;               /* nothing will be asked for before this */
    Cycle accepted;          /* when the first level took the latest access, after any wait for an MSHR */
    CacheTiming caches[CACHE_LEVELS];
    Bus buses[LEVEL_MEMORY + 1];
    const MemoryModel *model;
    void *model_state;
    FillLog translations[SIDE_COUNT];
    Calendar *lookups; /* of the data cache */
    Cycle lookup_ticks;
    Calendar *walkers;
    Cycle tlb_miss_latency[SIDE_COUNT];
    Cycle fault_latency;
    Cycle memory_latency;
    DependenceGraph *graph; /* NULL, or where its core and it explain their times. An access goes on from the tip */
    Cycle lag;              /* of `now` behind fetch */
    /* These are zero unless it is part of a chip. */
    Interconnect *interconnect;
    unsigned core;
    Level banked_level;
    bool has_transaction;
    OwnResources own;
} MemorySystem;

void memory_system_init(MemorySystem *memory, const Config *config);
void memory_system_free(MemorySystem *memory);

/* Fetch has come to `time`. Only a wrong path asks for anything earlier, and not by much. */
static inline void memory_advance(MemorySystem *memory, Cycle time) {
    memory->now = time - memory->lag;
}

/* When the data cache begins a lookup that reaches it at `time`, if its rate is limited. */
Cycle memory_begin_lookup(MemorySystem *memory, Cycle time);

/* How long a read takes when nothing is in its way. */
Cycle memory_idle_latency(const MemorySystem *memory, const MemoryEvent *event);

/* Times the wrong-path fetch that the µop's events begin with, if they do. */
void memory_fetch_wrong_path(MemorySystem *memory, uint16_t uop, Cycle time);
/* Times the translation that the µop's events begin with, if they do, and gives its end. */
Cycle memory_translate(MemorySystem *memory, uint16_t uop, Side side, Cycle time);
/* Times the rest of the µop's events on that side, and gives the cycle when its own access is done. */
Cycle memory_access(MemorySystem *memory, uint16_t uop, Side side, Cycle time);
Cycle memory_access_with_graph(MemorySystem *memory, uint16_t uop, Side side, Cycle time);

ALWAYS_INLINE Cycle access_memory(MemorySystem *memory, uint16_t uop, Side side, Cycle time,
                                  const DependenceGraph *graph) {
    return graph ? memory_access_with_graph(memory, uop, side, time) : memory_access(memory, uop, side, time);
}

ALWAYS_INLINE void accept_access(MemorySystem *memory, Cycle time, DependenceGraph *graph) {
    memory->accepted = time;
    if (graph)
        graph->accepted = graph->tip;
}

/* When a line of that age is there for an access at `time`. One that comes before the fill began, though later in
 * the program, would itself have been the miss, and waits only as long as that took. */
ALWAYS_INLINE Cycle fill_done(const FillLog *log, uint16_t age, Cycle time) {
    const Fill *fill = &log->fills[(log->count - age) % FILL_WINDOW];
    return fill->done - later(fill->start - time, 0);
}

/* When an access at `time` is done that would be at `ready`, were its line there. */
ALWAYS_INLINE Cycle await_fill(const FillLog *log, uint16_t age, Cycle time, Cycle ready, DependenceGraph *graph) {
    Cycle filled = fill_done(log, age, time);
    if (graph && filled > ready) {
        size_t at = (log->count - age) % FILL_WINDOW;
        if (log->fills[at].start > time)
            graph_turn(graph, ready, edge_cause(log->ends[at]));
        else
            graph_follow(graph, log->ends[at]);
    }
    return later(ready, filled);
}
