/* What out_of_order_rules.h asks for, with a core in each lane. The pipeline's stages, the registers and the queues
 * that are freed in order are here, as vectors. All else stays in each lane's own Core. */
#pragma once

#include "machine/timing/out_of_order/lanes/lane_ring.h"
#include "machine/timing/out_of_order/state.h"

#define UNUSED __attribute__((unused))

typedef struct {
    Times fetch, dispatch, commit;
} Position;

/* A row for each register that was taken, with the time at which its ROB entry is freed. A lane's size is the number
 * that it can spare. */
typedef struct {
    LaneRing freed;
    size_t unsettled; /* taken by the latest entry, which have no rows yet */
    bool was_taken;   /* by the entry before */
} LaneRegisters;

/* A ring of coming cycles in each lane's Core. */
typedef struct {
    Times start; /* its address */
    Times mask;
} CycleRings;

typedef struct {
    CycleRings leaving;
    IssueQueue *of[LANES];
} LaneQueues;

typedef struct {
    uint64_t needs[LANES], stops[LANES];
} LaneNeeds;

/* Of LoadStore. Switches are masks, as everywhere here. */
typedef struct {
    Times next, drained;
    Times store_delay, release_delay, is_ordered, holds_entry, forwards_until_written;
} LaneWrites;

enum { SET_FILTER = 1024 };

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): there is one for a group, and its fields go by use. */
typedef struct {
    Position latest;
    Times dispatch_step, commit_step, release_delay, issue_delay, commit_delay;
    Times hit_latency, holds_accesses, splits_stores;
    Times limited; /* whether its registers can run out */
    struct {
        Times step, to_dispatch, gaps[GROUP_KINDS];
        uint64_t groups;
    } front;
    LaneRing dispatched, freed, loads, stores; /* the fetch queue, the ROB, and the load and store queues */
    LaneRegisters registers[2];
    bool limits_registers, is_usual;
    bool is_pipelined[OP_COUNT]; /* in every lane, and needing nothing but a unit */
    uint32_t load_count;
    size_t count;
    Core *cores[LANES];
    const UopHistory *own_outcomes[LANES];
    const UopHistory *outcomes; /* with every flag that any lane has, and the nearest of their stores and fills */

    /* Copies of what the cores have. `blank_from` may lag, and `is_in_set` may be true of an access that is in none. */
    CycleRings ports;
    LaneQueues queues[2]; /* for the other µops, and for floating point */
    LaneWrites writes;
    Times blank_from, fills_done, barrier, setless_ready;
    uint32_t closed_fills[LANES], most_open_fills;
    bool hits_can_wait; /* for other than a fill, in some lane */
    uint64_t replays[LANES];
    bool is_in_set[SET_FILTER];

    /* What a lane without a core books in. */
    IssueQueue no_queue;
    uint64_t no_word;
    uint16_t no_count;

    LaneNeeds needs[OP_COUNT];
    Times latency[OP_COUNT];
    Times ready[REG_COUNT];
    UopHistory merged[BATCH_UOPS];
} Cores;

/* Those with a core; and all, with the loop unrolled. */
#define EACH_LANE(cores, lane) for (size_t lane = 0; (lane) < (cores)->count; (lane)++)
#define ALL_LANES(lane) _Pragma("GCC unroll 8") for (size_t lane = 0; (lane) < LANES; (lane)++)

ALWAYS_INLINE Core *core_in(Cores *cores, size_t lane) {
    return cores->cores[lane];
}

ALWAYS_INLINE const UopHistory *outcome_in(const Cores *cores, const UopHistory *outcome, size_t lane) {
    return cores->own_outcomes[lane] + (outcome - cores->outcomes);
}

ALWAYS_INLINE void hand_over(Core *core, const Position *latest, size_t lane) {
    core->latest.fetch = AT(latest->fetch, lane);
    core->latest.dispatch = AT(latest->dispatch, lane);
    core->latest.commit = AT(latest->commit, lane);
}

ALWAYS_INLINE void take_back(const Core *core, Position *latest, size_t lane) {
    AT(latest->fetch, lane) = core->latest.fetch;
    AT(latest->dispatch, lane) = core->latest.dispatch;
    AT(latest->commit, lane) = core->latest.commit;
}

ALWAYS_INLINE Times held(Times times, Times constraint, UNUSED const Edge *reason, UNUSED Edge edge) {
    return latest_of(times, constraint);
}

ALWAYS_INLINE bool is_plain(const Cores *cores, OpClass op) {
    return cores->is_pipelined[op];
}

ALWAYS_INLINE Times latency_of(const Cores *cores, OpClass op) {
    return get(&cores->latency[op]);
}

ALWAYS_INLINE Times hit_latency_of(const Cores *cores) {
    return get(&cores->hit_latency);
}

ALWAYS_INLINE Times ready_at(const Cores *cores, uint8_t reg) {
    return get(&cores->ready[reg]);
}

ALWAYS_INLINE void set_ready(Cores *cores, const Uop *uop, Times times, UNUSED const Trail *trail) {
    put(&cores->ready[uop->targets[0]], times);
    put(&cores->ready[uop->targets[1]], times);
    put(&cores->ready[REG_NONE], (Times){0});
}

ALWAYS_INLINE StridedTimes ready_column(const Cores *cores, size_t lane) {
    return (StridedTimes){&AT(cores->ready[0], lane), sizeof(Times)};
}

/* As front_end_start_group. */
ALWAYS_INLINE Times start_group(Cores *cores, const Position *latest, unsigned flags, UNUSED const Trail *trail) {
    Times gap = plus(floors_of(latest->fetch), get(&cores->front.gaps[flags % GROUP_KINDS]));
    Times room = floors_of(lane_ring_wait(&cores->dispatched, cores->dispatched.latest));
    cores->front.groups++;
    return latest_of(latest_of(plus(latest->fetch, cores->front.step), gap), room);
}

ALWAYS_INLINE Room fetch_room_in(const Cores *cores, UNUSED const Position *latest, size_t lane) {
    return (Room){AT(*lane_ring_row(&cores->dispatched, cores->dispatched.latest, lane), lane), 0};
}

/* The first row is written whether or not it is needed, which spares a branch. */
ALWAYS_INLINE void write_unsettled(LaneRegisters *file, const Times *freed) {
    put(&file->freed.latest[1], get(freed));
    for (size_t i = 2; UNLIKELY(i <= file->unsettled); i++)
        put(&file->freed.latest[i], get(freed));
}

ALWAYS_INLINE void settle(LaneRegisters *file, const Times *freed) {
    write_unsettled(file, freed);
    lane_ring_advance(&file->freed, file->unsettled);
    file->was_taken = file->unsettled;
    file->unsettled = 0;
}

ALWAYS_INLINE void open_entry(Cores *cores, UNUSED Position *latest, bool limits_registers) {
    for (size_t kind = 0; limits_registers && kind < COUNT_OF(cores->registers); kind++)
        settle(&cores->registers[kind], cores->freed.latest);
    lane_ring_advance(&cores->dispatched, 1);
    lane_ring_advance(&cores->freed, 1);
}

ALWAYS_INLINE Times rob_room(const Cores *cores, UNUSED const Position *latest) {
    return lane_ring_wait(&cores->freed, cores->freed.latest);
}

ALWAYS_INLINE void close_entry(Cores *cores, const Position *latest, Times freed) {
    put(cores->dispatched.latest, get(&latest->dispatch));
    put(cores->freed.latest, freed);
}

ALWAYS_INLINE StridedTimes freed_column(const Cores *cores, UNUSED const Position *latest, size_t lane) {
    return (StridedTimes){&AT(*cores->freed.latest, lane), sizeof(Times)};
}

static inline void keep_places(Cores *cores, size_t lane, Slot freed, int64_t uops) {
    AT(*cores->freed.latest, lane) = freed;
    lane_ring_repeat(&cores->freed, lane, uops);
    lane_ring_repeat(&cores->dispatched, lane, uops);
}

/* An entry that takes more than can be spared waits only for the one before. */
ALWAYS_INLINE Times register_room(Cores *cores, LaneRegisters *file) {
    if (UNLIKELY(file->unsettled > UOP_TARGETS))
        write_unsettled(file, cores->freed.latest - 1);
    return masked(lane_ring_wait(&file->freed, file->freed.latest + file->unsettled), cores->limited);
}

ALWAYS_INLINE void take_registers(Cores *cores, Position *latest, const Uop *uop, UNUSED const Trail *trail) {
    LaneRegisters *integer = &cores->registers[0];
    LaneRegisters *vector = &cores->registers[1];
    integer->unsettled += uop->int_writes;
    vector->unsettled += uop->vector_writes;
    latest->dispatch = latest_of(latest->dispatch, register_room(cores, integer));
    if (vector->unsettled | vector->was_taken)
        latest->dispatch = latest_of(latest->dispatch, register_room(cores, vector));
}

ALWAYS_INLINE Times load_queue_room(const Cores *cores) {
    return lane_ring_wait(&cores->loads, cores->loads.latest);
}

/* Of a load that has just committed. The cores count loads too, to age their store sets. */
ALWAYS_INLINE void leave_load_queue(Cores *cores, UNUSED const Position *latest, UNUSED const Trail *trail) {
    put(cores->loads.latest, get(cores->freed.latest));
    lane_ring_advance(&cores->loads, 1);
    cores->load_count++;
}

/* These have something to say only with a trail, which lanes never have. */
ALWAYS_INLINE Edge rob_edge(UNUSED const Cores *cores, UNUSED const Position *latest) {
    return 0;
}

ALWAYS_INLINE void name_entry(UNUSED const Position *latest, UNUSED Node uop) {
}

#define await_operands(times, trail) (times)
#define only(times) 0
