#include "machine/learned/features/context.h"

#include "base/system/host.h"
#include "machine/learned/features/hints.h"
#include "machine/timing/memory/memory_system.h"
#include "machine/timing/ports.h"

/* A µop leaves the fetch queue a little before it can start, by a time that is left to the network. */
enum { DISPATCH_SLACK = 4, UNIT_SLACK = 6, LONGEST_UNIT_WAIT = 96 };

const uint8_t UNIT_GROUP_OF[OP_COUNT] = {
    [OP_MUL] = UNITS_MULTIPLY, [OP_DIV] = UNITS_MULTIPLY, [OP_FP_ADD... OP_SIMD_FP_DIV] = UNITS_FLOAT,
    [OP_LOAD] = UNITS_LOAD,    [OP_STORE] = UNITS_STORE,
};

static uint32_t spare_registers(Setting physical, Setting architectural, Setting rob) {
    return (uint32_t)later(1, earlier(physical - architectural, UOP_TARGETS * rob));
}

static void find_idle_loads(Sizes *sizes, const Config *resolved) {
    MemorySystem *memory = allocate_aligned(1, sizeof *memory);
    memory_system_init(memory, resolved);
    for (Found found = FOUND_L1; found <= FOUND_MEMORY; found++) {
        MemoryEvent read = {.first = LEVEL_L1D, .found = LEVEL_L1D + found};
        sizes->idle_load[found] = resolved->core.latency[OP_LOAD] + memory_idle_latency(memory, &read);
    }
    memory_system_free(memory);
    free(memory);
}

Sizes sizes_of(const Config *resolved, uint32_t depth, uint32_t beyond_rob) {
    const CoreConfig *core = &resolved->core;
    Sizes sizes = {
        .rob = core->rob,
        .iq = core->iq + core->fp_iq,
        .lq = core->lq,
        .sq = core->sq,
        .mshrs = resolved->caches[LEVEL_L1D].mshrs,
        .fetch_queue = core->fetch_queue,
        .dispatch_width = core->dispatch_width,
        .issue_width = core->issue_width,
        .units = {core->alus, core->multipliers, core->fpus, core->load_ports, core->store_ports},
        .retire_width = core->commit_width,
        .spare_registers = {spare_registers(core->int_regs, core->int_arch_regs, core->rob),
                            spare_registers(core->fp_regs, core->fp_arch_regs, core->rob)},
        .iq_holds_accesses = core->iq_holds_accesses,
        .depth = depth,
        .capacity = core->rob + beyond_rob,
    };
    for (OpClass op = 0; op < OP_COUNT; op++) {
        sizes.extra_cycles[op] = (uint8_t)earlier(later(op_occupancy(op, core) - 1, 0), LONGEST_UNIT_WAIT);
        sizes.latency[op] = core->latency[op];
    }
    find_idle_loads(&sizes, resolved);
    return sizes;
}

static TopK top_k_new(uint32_t size) {
    TopK top = {allocate(size + 1, sizeof(Cycle)), size};
    top.times[size] = INT64_MAX;
    return top;
}

ALWAYS_INLINE void top_k_add(TopK *top, Cycle time) {
    Cycle *times = top->times;
    if (time <= times[0])
        return;
    uint32_t at = 0;
    for (uint32_t child = 1; child < top->size; child = 2 * at + 1) {
        child += times[child + 1] < times[child];
        if (times[child] >= time)
            break;
        times[at] = times[child];
        at = child;
    }
    times[at] = time;
}

void context_init(Context *context, Sizes sizes) {
    uint32_t entries = power_of_two_at_least(max_u64(sizes.capacity + sizes.retire_width, FURTHEST_LOOK_BACK) + 1);
    *context = (Context){
        .sizes = sizes,
        .entries = allocate(entries, sizeof(InFlight)),
        .mask = entries - 1,
        .written = time_ring_new(sizes.sq + sizes.capacity),
        .stores_done = time_ring_new(sizes.sq),
        .miss_starts = time_ring_new(sizes.lq),
        .miss_ends = time_ring_new(sizes.lq),
        .store_places = time_ring_new(sizes.sq + sizes.capacity),
        .slots = time_ring_new(max_u64(sizes.rob, sizes.retire_width)),
        .loads = time_ring_new(sizes.lq),
        .writers = {time_ring_new(sizes.spare_registers[0]), time_ring_new(sizes.spare_registers[1])},
        .dispatches = time_ring_new(max_u64(sizes.dispatch_width, sizes.fetch_queue)),
        .misses = time_ring_new(4),
        .waiting = top_k_new(sizes.iq),
        .missing = top_k_new(sizes.mshrs),
    };
}

void context_free(Context *context) {
    Cycle *arrays[] = {context->written.times,    context->stores_done.times, context->store_places.times,
                       context->slots.times,      context->loads.times,       context->writers[0].times,
                       context->writers[1].times, context->misses.times,      context->waiting.times,
                       context->missing.times,    context->dispatches.times,  context->miss_starts.times,
                       context->miss_ends.times};
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
    free(context->entries);
}

/* Older misses that have yet to start hold nothing, so one whose address is ready may go before them. */
HOT_LOOP static Mshrs mshrs_at(const Context *context, Cycle time) {
    Cycle held = 0;
    Cycle first = INT64_MAX;
    for (size_t i = 0; i <= context->miss_starts.mask; i++) {
        Cycle end = context->miss_ends.times[i];
        Cycle is_held = (context->miss_starts.times[i] <= time) & (time < end);
        held += is_held;
        first = earlier(first, end | ((is_held - 1) & INT64_MAX));
    }
    return (Mshrs){held, held >= context->sizes.mshrs ? first : 0};
}

ALWAYS_INLINE Cycle store_miss_arrival(const Context *context, const Step *step, Cycle start) {
    uint64_t line = step->uop.address >> LINE_BITS;
    const StoreMiss *store_miss = &context->store_miss[line % FILLS];
    if (LIKELY(store_miss->written.line != line || store_miss->written.arrival <= start) || step->outcome.source_store)
        return 0;
    return earlier(store_miss->written.arrival, start + context->sizes.idle_load[store_miss->found]);
}

ALWAYS_INLINE Cycle line_bound(const Context *context, const Step *step, Mshrs mshrs) {
    if (step->outcome.source_store && step->outcome.source_store <= context->sizes.sq)
        return time_ring_at(&context->stores_done, step->outcome.source_store);
    if (step->sides[SIDE_DATA].found != FOUND_L1)
        return mshrs.freed ? context->missing.times[0] : 0;
    uint64_t line = step->uop.address >> LINE_BITS;
    const Arrival *fill = &context->fills[line % FILLS];
    return fill->line == line ? fill->arrival : 0;
}

ALWAYS_INLINE Cycle free_unit(const Context *context, OpClass op, Cycle start) {
    UnitGroup kind = unit_group(&context->sizes, op);
    for (Cycle cycle = start;; cycle++) {
        const UnitUsage *usage = &context->unit_usage[(uint64_t)cycle % USAGE_CYCLES];
        bool is_full = (usage->cycle == (uint16_t)cycle) & ((usage->all >= context->sizes.issue_width) |
                                                            (usage->of_kind[kind] >= context->sizes.units[kind]));
        if (!is_full || cycle == start + LONGEST_UNIT_WAIT)
            return cycle;
    }
}

ALWAYS_INLINE Cycle window_room(const Context *context, const Uop *uop) {
    const Sizes *sizes = &context->sizes;
    Cycle room = later(time_ring_at(&context->slots, sizes->rob), context->waiting.times[0]);
    room = later(room, context_entry(context, 1)->window);
    if (!(uop->flags & UOP_FUSED))
        room = later(room, time_ring_at(&context->dispatches, sizes->dispatch_width) + 1);
    return later(room, access_queue_room(context, uop));
}

ALWAYS_INLINE void bound_load(const Context *context, const Step *step, Bounds *bounds) {
    const UopHistory *outcome = &step->outcome;
    if (context->misses_end > bounds->start)
        bounds->mshrs = mshrs_at(context, bounds->start);
    bounds->line = line_bound(context, step, bounds->mshrs);
    bounds->start = later(bounds->start, bounds->line);
    bounds->store_miss = store_miss_arrival(context, step, bounds->start);
    if ((outcome->flags & OUTCOME_PARTIAL_STORE) && outcome->source_store <= context->sizes.sq)
        bounds->awaits[AWAIT_WRITE] =
            time_ring_at(&context->written, outcome->source_store) - context->sizes.idle_load[FOUND_L1];
}

void context_bound(const Context *context, const Step *step, Bounds *restrict bounds) {
    const Uop *uop = &step->uop;
    const Sizes *sizes = &context->sizes;
    const InFlight *last = context_entry(context, 1);
    Cycle fetch = context->last.outcome.flags & OUTCOME_EXECUTE_REDIRECT ? last->done : last->fetch;
    fetch = later(fetch, time_ring_at(&context->dispatches, sizes->fetch_queue) - DISPATCH_SLACK);
    Cycle window = window_room(context, uop);
    Cycle ready = 0;
    for (size_t i = 0; i < UOP_SOURCES; i++)
        ready = later(ready, context->ready.of[uop->sources[i]]);
    *bounds = (Bounds){fetch, window, ready, .start = later(later(fetch + sizes->depth, window), ready)};
    if (UNLIKELY(step->set) && is_access(uop))
        bounds->awaits[AWAIT_SET] = context->set_done[step->set % SETS];
    if (uop->op == OP_LOAD)
        bound_load(context, step, bounds);
    bounds->unit = free_unit(context, uop->op, bounds->start);
}

ALWAYS_INLINE Cycle window_bound(const Context *context, const Bounds *bounds, Cycle fetch) {
    return later(bounds->window, fetch + context->sizes.depth);
}

/* The latest that its times allow. */
ALWAYS_INLINE Await awaited_by(const Context *context, const Step *step, const Bounds *bounds, Cycle done) {
    Found found = step->sides[SIDE_DATA].found;
    Cycle latest = done - (found == FOUND_L1 ? 1 : context->sizes.idle_load[found]);
    Await awaited = AWAIT_NOTHING;
    for (Await await = AWAIT_SET; await < AWAITS; await++) {
        Cycle time = bounds->awaits[await];
        bool fits = (time > later(bounds->start, bounds->awaits[awaited])) & (time <= latest);
        awaited = fits ? await : awaited;
    }
    return step->uop.op == OP_LOAD ? awaited : AWAIT_NOTHING;
}

ALWAYS_INLINE Cycle retire_time(const Context *context, const Uop *uop, Cycle done) {
    Cycle in_order = later(done, context_entry(context, 1)->retire);
    if (uop->flags & UOP_FUSED)
        return in_order;
    return later(in_order, time_ring_at(&context->slots, context->sizes.retire_width) + 1);
}

ALWAYS_INLINE Cycle write_bound(const Context *context, const Uop *uop, Cycle done) {
    return later(retire_time(context, uop, done), time_ring_at(&context->written, 1));
}

/* The hint of a unit may be a little off, so only a long wait for one is taken on trust. */
ALWAYS_INLINE Cycle execution_start(const Bounds *bounds, Cycle start, Latencies latencies) {
    return later(later(start, bounds->unit - UNIT_SLACK), bounds->awaits[latencies.of[AWAITED]]);
}

static uint16_t latency_between(Cycle from, Cycle to) {
    return (uint16_t)earlier(later(to - from, 0), LONGEST_LATENCY);
}

Latencies latencies_of(const Context *context, const Step *step, const Bounds *bounds, Counting counting,
                       TeacherTimes times) {
    Latencies latencies = {0};
    TeacherTimes from = {context_entry(context, 1)->fetch, times.fetch, times.fetch, 0};
    if (counting == COUNT_WITH_DISPATCH) {
        from = (TeacherTimes){bounds->fetch, later(bounds->start, window_bound(context, bounds, times.fetch)),
                              write_bound(context, &step->uop, times.done), 0};
        latencies.of[LATENCY_DISPATCH] = latency_between(window_bound(context, bounds, times.fetch), times.dispatch);
        latencies.of[AWAITED] = awaited_by(context, step, bounds, times.done);
        from.done = execution_start(bounds, later(from.done, times.dispatch), latencies);
    }
    latencies.of[LATENCY_FETCH] = latency_between(from.fetch, times.fetch);
    latencies.of[LATENCY_EXECUTION] = latency_between(from.done, times.done);
    latencies.of[LATENCY_STORE] = step->uop.op == OP_STORE ? latency_between(from.written, times.written) : 0;
    return latencies;
}

TeacherTimes times_of(const Context *context, const Step *step, const Bounds *bounds, Counting counting,
                      Latencies latencies) {
    bool from_bounds = counting != COUNT_AS_IN_PAPER;
    TeacherTimes times;
    times.fetch = (from_bounds ? bounds->fetch : context_entry(context, 1)->fetch) + latencies.of[LATENCY_FETCH];
    /* No teacher's processor queue was ever longer. */
    times.fetch = later(times.fetch, context_entry(context, context->sizes.capacity)->retire);
    times.dispatch = window_bound(context, bounds, times.fetch) + latencies.of[LATENCY_DISPATCH];
    Cycle start = from_bounds ? execution_start(bounds, later(bounds->start, times.dispatch), latencies) : times.fetch;
    times.done = start + latencies.of[LATENCY_EXECUTION];
    times.written = times.done;
    if (step->uop.op == OP_STORE)
        times.written =
            (from_bounds ? write_bound(context, &step->uop, times.done) : times.fetch) + latencies.of[LATENCY_STORE];
    return times;
}

ALWAYS_INLINE void enter_access(Context *context, const Step *step, const Bounds *bounds, TeacherTimes times,
                                Cycle retire) {
    Cycle arrival = times.done;
    if (step->uop.op == OP_LOAD) {
        time_ring_add(&context->loads, retire);
    } else {
        arrival = later(times.written, later(retire, time_ring_at(&context->written, 1)));
        time_ring_add(&context->written, arrival);
        time_ring_add(&context->stores_done, times.done);
        time_ring_add(&context->store_places, context->count);
        if (step->set)
            context->set_done[step->set % SETS] = times.done;
    }
    Found found = step->sides[SIDE_DATA].found;
    uint64_t line = step->uop.address >> LINE_BITS;
    /* The loads after it have the line when this one does. */
    if (UNLIKELY(bounds->store_miss))
        context->store_miss[line % FILLS].written.arrival =
            earlier(context->store_miss[line % FILLS].written.arrival, times.done);
    if (found == FOUND_L1)
        return;
    time_ring_add(&context->misses, arrival);
    context->memory_done = found == FOUND_MEMORY ? arrival : context->memory_done;
    time_ring_add(&context->miss_starts, step->uop.op == OP_STORE
                                             ? later(retire, arrival - context->sizes.idle_load[found])
                                             : later(bounds->start, times.dispatch));
    time_ring_add(&context->miss_ends, arrival);
    context->misses_end = later(context->misses_end, arrival);
    if (step->uop.op == OP_STORE) {
        context->store_miss[line % FILLS] = (StoreMiss){{line, arrival}, found};
        return;
    }
    context->fills[line % FILLS] = (Arrival){line, arrival};
    top_k_add(&context->missing, arrival);
}

ALWAYS_INLINE UnitUsage *usage_at(Context *context, Cycle cycle) {
    UnitUsage *usage = &context->unit_usage[(uint64_t)cycle % USAGE_CYCLES];
    *usage = usage->cycle == (uint16_t)cycle ? *usage : (UnitUsage){.cycle = (uint16_t)cycle};
    return usage;
}

/* An unpipelined unit's time pauses wherever older µops have all the units. */
static void keep_unit(Context *context, OpClass op, Cycle start) {
    UnitGroup kind = unit_group(&context->sizes, op);
    unsigned left = context->sizes.extra_cycles[op];
    for (Cycle cycle = start + 1; left && cycle <= start + LONGEST_UNIT_WAIT; cycle++) {
        uint8_t *taken = &usage_at(context, cycle)->of_kind[kind];
        bool is_free = *taken < context->sizes.units[kind];
        *taken += is_free;
        left -= is_free;
    }
}

ALWAYS_INLINE void take_unit(Context *context, OpClass op, Cycle cycle) {
    UnitUsage *usage = usage_at(context, cycle);
    usage->all++;
    usage->of_kind[unit_group(&context->sizes, op)]++;
    if (UNLIKELY(context->sizes.extra_cycles[op]))
        keep_unit(context, op, cycle);
}

ALWAYS_INLINE void enter_tallies(Context *context, const Uop *uop, Cycle start, Cycle done) {
    context->op_done[uop->op][1] = context->op_done[uop->op][0];
    context->op_done[uop->op][0] = done;
    if (is_divide(uop)) {
        context->divide_start = start;
        context->divide_done = done;
    }
    set_targets_ready(&context->ready, uop, done, NULL);
    if (uop->op >= OP_FENCE)
        context->serial_done = done;
    if (uop->op == OP_NOP)
        return;
    take_unit(context, uop->op, start);
    top_k_add(&context->waiting, context->sizes.iq_holds_accesses && is_access(uop) ? done : earlier(start, done));
}

ALWAYS_INLINE void advance_clock(Context *context, Cycle clock) {
    while (context->oldest != context->count && (context->entries[context->oldest & context->mask].retire < clock ||
                                                 context->count - context->oldest > context->sizes.capacity))
        context->oldest++;
    const TimeRing *written = &context->written;
    while (context->oldest_store != written->count && (written->times[context->oldest_store & written->mask] < clock ||
                                                       written->count - context->oldest_store > written->mask))
        context->oldest_store++;
}

void context_enter(Context *context, const Step *step, size_t ahead, const Bounds *bounds, TeacherTimes times) {
    const Uop *uop = &step->uop;
    Cycle retire = retire_time(context, uop, times.done);
    if (is_access(uop)) {
        enter_access(context, step, bounds, times, retire);
    }
    Cycle window = times.dispatch ? later(times.dispatch, context_entry(context, 1)->window)
                                  : window_bound(context, bounds, times.fetch);
    if (!(uop->flags & UOP_FUSED)) {
        time_ring_add(&context->slots, retire);
        time_ring_add(&context->dispatches, window);
    }
    for (size_t i = 0; i < uop->int_writes; i++)
        time_ring_add(&context->writers[0], retire);
    for (size_t i = 0; i < uop->vector_writes; i++)
        time_ring_add(&context->writers[1], retire);
    Cycle start = later(bounds->start, window);
    if (uop->op == OP_LOAD)
        start = later(start, bounds->awaits[awaited_by(context, step, bounds, times.done)]);
    enter_tallies(context, uop, start <= bounds->unit ? bounds->unit : free_unit(context, uop->op, start), times.done);
    context->group = times.fetch == context_entry(context, 1)->fetch ? context->group + 1 : 1;
    context->since_redirect = step->outcome.flags & OUTCOME_EXECUTE_REDIRECT ? 0 : context->since_redirect + 1;
    if (!context->since_redirect)
        context->wrong_path = times.done - times.fetch;
    context->early[context->count % EARLY_REACH] = 0;
    context->entries[context->count++ & context->mask] = (InFlight){times.fetch, window, times.done, retire};
    context->last = *step;
    advance_clock(context, times.fetch);
    if (UNLIKELY(step->to_join))
        note_early_misses(context, step, ahead);
}
