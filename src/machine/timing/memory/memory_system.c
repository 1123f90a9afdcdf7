#include "machine/timing/memory/memory_system.h"

#include "machine/timing/memory/interconnect.h"
#include "machine/timing/memory/link.h"

#include <string.h>

static const MemoryModel *const MEMORY_MODELS[] = {[MEMORY_FIXED] = &FIXED_MEMORY, [MEMORY_DRAM] = &DRAM_MEMORY};

enum { WRONG_PATH_LAG = 512 };

static Calendar *new_calendar(MemorySystem *memory, int64_t units) {
    Calendar *calendar = &memory->own.calendars[memory->own.count++];
    calendar_init(calendar, units);
    return calendar;
}

static void bus_init(MemorySystem *memory, Level level, const BusConfig *config, Setting core_clock) {
    Bus *bus = &memory->buses[level];
    bus->upward = new_calendar(memory, 1);
    bus->downward = new_calendar(memory, 1);
    bus->config = *config;
    bus->beat_ticks = config->width ? ticks_for(1, config->clock, core_clock) : 0;
}

static Cycle payload_ticks(const Bus *bus, unsigned bytes) {
    return bus->config.width ? bus->beat_ticks * (Cycle)divide_up(bytes, bus->config.width) : 0;
}

static Cycle transfer_ticks(const Bus *bus, unsigned bytes) {
    return payload_ticks(bus, bytes) + bus->config.overhead * bus->beat_ticks;
}

static bool can_run_out_of_mshrs(const Config *config, Level level) {
    const CacheConfig *caches = config->caches;
    bool asks_by_itself = strcmp(caches[level].prefetcher, "none") != 0;
    if (level < LEVEL_L2 || asks_by_itself || caches[LEVEL_L1D].write_policy == WRITE_THROUGH)
        return true;
    if (level == LEVEL_L3 && caches[LEVEL_L2].size)
        return caches[level].mshrs < caches[LEVEL_L2].mshrs;
    return caches[level].mshrs < caches[LEVEL_L1I].mshrs + caches[LEVEL_L1D].mshrs;
}

void memory_system_init(MemorySystem *memory, const Config *config) {
    for (Level level = LEVEL_L2; level <= LEVEL_MEMORY; level++)
        bus_init(memory, level, level == LEVEL_MEMORY ? &config->memory.bus : &config->caches[level].bus,
                 config->clock);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        const CacheConfig *given = &config->caches[level];
        CacheTiming *cache = &memory->caches[level];
        cache->mshrs = new_calendar(memory, given->mshrs);
        cache->latency = given->latency;
        cache->fill_latency = given->fill_latency;
        cache->line = given->line;
        cache->below = level_below(config, level);
        cache->can_run_out = can_run_out_of_mshrs(config, level);
        cache->bus_ticks = transfer_ticks(&memory->buses[cache->below], cache->line);
        cache->tail = payload_ticks(&memory->buses[cache->below], cache->line) / TICKS_A_CYCLE;
    }
    memory->model = MEMORY_MODELS[config->memory.model];
    memory->model_state = memory->own.model_state = memory->model->create(config);
    memory->lag = WRONG_PATH_LAG;
    memory->lookups = new_calendar(memory, 1);
    Setting lookup_rate = config->caches[LEVEL_L1D].lookup_rate;
    memory->lookup_ticks = lookup_rate ? ticks_for(1, lookup_rate, 100) : 0;
    if (lookup_rate)
        memory->caches[LEVEL_L1D].log.all_done = INT64_MAX; /* so that no hit is taken to be quiet */
    memory->walkers = new_calendar(memory, config->walk.walkers);
    Cycle second_level = config->stlb.entries ? config->stlb.latency : 0;
    memory->tlb_miss_latency[SIDE_FETCH] = config->itlb.latency + second_level;
    memory->tlb_miss_latency[SIDE_DATA] = config->dtlb.latency + second_level;
    memory->memory_latency = config->memory.latency + (config->memory.model == MEMORY_DRAM ? config->memory.cas : 0);
    memory->fault_latency = config->walk.fault_latency;
}

void memory_system_free(MemorySystem *memory) {
    for (size_t i = 0; i < memory->own.count; i++)
        calendar_free(&memory->own.calendars[i]);
    memory->model->destroy(memory->own.model_state);
}

ALWAYS_INLINE void log_fill(FillLog *log, Cycle start, Cycle done, const DependenceGraph *graph) {
    if (graph)
        log->ends[log->count % FILL_WINDOW] = graph->tip;
    log->all_done = later(log->all_done, done);
    log->fills[log->count++ % FILL_WINDOW] = (Fill){start, done};
    log->fills[log->count % FILL_WINDOW] = (Fill){0}; /* what an age of zero finds */
}

static Cycle cross_bus(const MemorySystem *memory, Calendar *direction, Cycle time, Cycle ticks) {
    return ticks ? link_carry(direction, time, ticks, memory->now) : time;
}

static PathCause bandwidth_cause(Level level) {
    return level == LEVEL_MEMORY ? CAUSE_MEMORY_BANDWIDTH : CAUSE_CACHE_BANDWIDTH;
}

static PathCause last_level_missed(const MemorySystem *memory, const MemoryEvent *event) {
    Level level = event->first;
    while (memory->caches[level].below < event->found)
        level = memory->caches[level].below;
    return CAUSE_L1I_MISSES + level;
}

/* The reads of a page walk stay the TLB's. */
ALWAYS_INLINE Cycle read_memory(MemorySystem *memory, const MemoryEvent *event, unsigned bytes, Cycle time,
                                DependenceGraph *graph) {
    MemoryRequest request = {event->address, bytes, time, .now = memory->now};
    Cycle arrival = memory->model->read(memory->model_state, &request);
    if (event->kind != EVENT_WALK_STEP)
        graph_turn(graph, time, CAUSE_MEMORY_LATENCY);
    if (graph)
        graph_queue(graph, request.queued, request.served, CAUSE_MEMORY_BANDWIDTH);
    return arrival;
}

static Cycle read_line_plainly(MemorySystem *memory, const MemoryEvent *event, Level level, Cycle time);
static Cycle read_line_with_graph(MemorySystem *memory, const MemoryEvent *event, Level level, Cycle time);

/* Gives when the level has the word that was asked for, which crosses each bus first. */
ALWAYS_INLINE Cycle read_line(MemorySystem *memory, const MemoryEvent *event, Level level, Cycle time,
                              DependenceGraph *graph) {
    return graph ? read_line_with_graph(memory, event, level, time) : read_line_plainly(memory, event, level, time);
}

ALWAYS_INLINE Cycle time_read(MemorySystem *memory, const MemoryEvent *event, Level level, Cycle time,
                              DependenceGraph *graph) {
    CacheTiming *cache = &memory->caches[level];
    if (level == event->found)
        return await_fill(&cache->log, event->age, time, time + cache->latency, graph);
    Cycle start = calendar_first_free(cache->mshrs, time);
    graph_wait(graph, time, start, CAUSE_L1I_MSHRS + level);
    if (event->kind == EVENT_DEMAND && level == event->first)
        accept_access(memory, start, graph);
    if (graph && level == event->first && event->kind != EVENT_WALK_STEP)
        graph_turn(graph, start + cache->latency, last_level_missed(memory, event));
    Bus *bus = &memory->buses[cache->below];
    Cycle sent = start + cache->latency + bus->config.latency;
    if (UNLIKELY(cache->below == memory->banked_level)) {
        Cycle taken = interconnect_enter_bank(memory, event->address, sent);
        graph_wait(graph, sent, taken, CAUSE_CACHE_BANDWIDTH);
        sent = taken;
    }
    Cycle found = cache->below == LEVEL_MEMORY ? read_memory(memory, event, cache->line, sent, graph)
                                               : read_line(memory, event, cache->below, sent, graph);
    Cycle crossed = cross_bus(memory, bus->upward, found, cache->bus_ticks);
    if (graph)
        graph_queue(graph, found, crossed, bandwidth_cause(cache->below));
    Cycle arrival = cache->can_run_out ? calendar_book(cache->mshrs, start, crossed - start, memory->now) : crossed;
    graph_wait(graph, crossed, arrival, CAUSE_L1I_MSHRS + level);
    Cycle done = arrival + cache->fill_latency;
    log_fill(&cache->log, start, done + cache->tail, graph);
    return done;
}

static Cycle read_line_plainly(MemorySystem *memory, const MemoryEvent *event, Level level, Cycle time) {
    return time_read(memory, event, level, time, NULL);
}

static Cycle read_line_with_graph(MemorySystem *memory, const MemoryEvent *event, Level level, Cycle time) {
    return time_read(memory, event, level, time, memory->graph);
}

/* Gives when the level has taken the data. */
static Cycle write_into(MemorySystem *memory, const MemoryEvent *event, Cycle time) {
    Bus *bus = &memory->buses[event->found];
    time = cross_bus(memory, bus->downward, time, transfer_ticks(bus, event->bytes));
    if (event->found != LEVEL_MEMORY)
        return event->found == memory->banked_level ? interconnect_enter_bank(memory, event->address, time) : time;
    MemoryRequest request = {event->address, event->bytes, time, .now = memory->now};
    return memory->model->write(memory->model_state, &request);
}

/* When an access that began at `time` gets as far as the level. */
static Cycle reach_level(const MemorySystem *memory, Side side, Level level, Cycle time) {
    for (Level above = (Level)side; above < level; above = memory->caches[above].below)
        time += memory->caches[above].latency;
    return time;
}

Cycle memory_begin_lookup(MemorySystem *memory, Cycle time) {
    /* Hits do not advance `now`, so what is long past is told from the request itself. */
    Cycle end = calendar_book(memory->lookups, time * TICKS_A_CYCLE, memory->lookup_ticks,
                              later(memory->now, time - 4096) * TICKS_A_CYCLE);
    return (end - memory->lookup_ticks) / TICKS_A_CYCLE;
}

Cycle memory_idle_latency(const MemorySystem *memory, const MemoryEvent *event) {
    Cycle latency = event->found == LEVEL_MEMORY ? memory->memory_latency : memory->caches[event->found].latency;
    for (Level level = event->first; level < event->found; level = memory->caches[level].below) {
        const CacheTiming *cache = &memory->caches[level];
        latency += cache->latency + cache->fill_latency + memory->buses[cache->below].config.latency;
    }
    return latency;
}

/* From a TLB miss to its fill. */
static Cycle time_tlb_miss(MemorySystem *memory, Cycle time) {
    DependenceGraph *graph = memory->graph;
    const MemoryEvent *miss = memory->next++;
    graph_turn(graph, time, CAUSE_ITLB_MISSES + miss->side);
    Cycle start = time + memory->tlb_miss_latency[miss->side];
    if (!miss->found)
        start = calendar_first_free(memory->walkers, start);
    Cycle done = start;
    for (const MemoryEvent *event; (event = memory->next++)->kind != EVENT_TLB_FILL;) {
        if (event->kind == EVENT_WALK_STEP) {
            done = read_line(memory, event, event->first, done, graph);
            graph_turn(graph, done, CAUSE_ITLB_MISSES + miss->side);
        } else if (event->kind == EVENT_PAGE_FAULT) {
            graph_wait(graph, done, done + memory->fault_latency, CAUSE_PAGE_FAULTS);
            done += memory->fault_latency;
        } else {
            write_into(memory, event, done);
        }
    }
    done = calendar_book(memory->walkers, start, done - start, memory->now);
    log_fill(&memory->translations[miss->side], time, done, graph);
    return done;
}

static bool has_event(const MemorySystem *memory, uint16_t uop, Side side) {
    return memory->next->uop == uop && memory->next->side == side;
}

void memory_fetch_wrong_path(MemorySystem *memory, uint16_t uop, Cycle time) {
    if (has_event(memory, uop, SIDE_FETCH) && memory->next->kind == EVENT_WRONG_PATH)
        read_line(memory, memory->next++, LEVEL_L1I, time, memory->graph);
}

static Cycle time_translation(MemorySystem *memory, Side side, Cycle time) {
    if (memory->next->kind == EVENT_TLB_MISS)
        time = time_tlb_miss(memory, time);
    else
        time = await_fill(&memory->translations[side], memory->next++->age, time, time, memory->graph);
    graph_turn(memory->graph, time, side == SIDE_FETCH ? CAUSE_L1I_MISSES : CAUSE_L1D_LATENCY);
    return time;
}

ALWAYS_INLINE Cycle translate(MemorySystem *memory, uint16_t uop, Side side, Cycle time) {
    bool has_any = has_event(memory, uop, side) &&
                   (memory->next->kind == EVENT_TLB_MISS || memory->next->kind == EVENT_TLB_PENDING);
    return UNLIKELY(has_any) ? time_translation(memory, side, time) : time;
}

Cycle memory_translate(MemorySystem *memory, uint16_t uop, Side side, Cycle time) {
    return translate(memory, uop, side, time);
}

/* Each read branches off from the graph's tip, which ends as that of the last demand to finish. */
ALWAYS_INLINE Cycle time_access(MemorySystem *memory, uint16_t uop, Side side, Cycle time, DependenceGraph *graph) {
    Cycle done = time + memory->caches[side].latency;
    Cycle filled = time;
    Edge last = graph_tip(graph);
    accept_access(memory, time, graph);
    while (time = translate(memory, uop, side, time), has_event(memory, uop, side)) {
        const MemoryEvent *event = memory->next++;
        if (event->kind == EVENT_WRITE_BACK) {
            write_into(memory, event, filled);
        } else if (event->kind == EVENT_WRITE_THROUGH) {
            Cycle taken = write_into(memory, event, time);
            graph_wait(graph, time, taken, bandwidth_cause(event->found));
            time = taken;
            accept_access(memory, time, graph);
            done = held_until(done, time, &last, graph_tip(graph));
        } else {
            Edge stem = graph_tip(graph);
            filled = read_line(memory, event, event->first, reach_level(memory, side, event->first, time), graph);
            if (event->kind == EVENT_DEMAND)
                done = held_until(done, filled, &last, graph_tip(graph));
            graph_follow(graph, stem);
        }
    }
    if (UNLIKELY(memory->has_transaction) && side == SIDE_DATA) {
        Cycle granted = interconnect_transact(memory, time);
        done = held_until(done, granted, &last, graph_tip(graph));
    }
    graph_follow(graph, last);
    return done;
}

Cycle memory_access(MemorySystem *memory, uint16_t uop, Side side, Cycle time) {
    return time_access(memory, uop, side, time, NULL);
}

Cycle memory_access_with_graph(MemorySystem *memory, uint16_t uop, Side side, Cycle time) {
    return time_access(memory, uop, side, time, memory->graph);
}
