/* How pipeline.h reads and writes the structures of a core in each lane of a vector; one_core.h has the same functions
 * for one core. The stages, the registers and the queues that are freed in order are here, as vectors. All else stays
 * in each lane's own Core. Only a source file that defines IN_LANES can use it. */
#pragma once

#include "machine/timing/out_of_order/state.h"

#include <string.h>

/* ---- Queues that are freed in order ----
 * There is a row of times for each user of a queue, and each lane looks back by its own size. The rows lie in order in
 * an array that slides, so that looking back needs no wrapping. */

/* The least that are added between slides, and the most that may be written ahead of the latest. */
enum { ROWS_A_SLIDE = 256, ROWS_AHEAD = 64 };

typedef struct {
    Times *latest;
    const Times *end;
    Times *rows;
    size_t depth;          /* the largest size */
    ptrdiff_t back[LANES]; /* each size, as an offset in bytes */
} LaneRing;

/* It starts zeroed, and takes each lane's size before it is opened. */
static inline void lane_ring_size(LaneRing *ring, size_t lane, Setting size) {
    ring->back[lane] = -size * (ptrdiff_t)sizeof(Times);
    ring->depth = max_u64(ring->depth, size);
}

static inline void lane_ring_open(LaneRing *ring) {
    size_t rows = ring->depth + max_u64(2 * ring->depth, ROWS_A_SLIDE);
    ring->rows = allocate_aligned(rows + ROWS_AHEAD, sizeof(Times));
    ring->latest = ring->rows + ring->depth;
    ring->end = ring->rows + rows;
}

/* What was written ahead is lost. */
ALWAYS_INLINE void lane_ring_advance(LaneRing *ring, size_t rows) {
    ring->latest += rows;
    if (LIKELY(ring->latest < ring->end))
        return;
    memmove(ring->rows, ring->latest - ring->depth, (ring->depth + 1) * sizeof(Times));
    ring->latest = ring->rows + ring->depth;
}

ALWAYS_INLINE const Times *lane_ring_row(const LaneRing *ring, const Times *from, size_t lane) {
    return (const Times *)((const char *)from + ring->back[lane]);
}

/* What the user of a row waits for. */
ALWAYS_INLINE Times lane_ring_wait(const LaneRing *ring, const Times *from) {
    Times found;
    EACH_PART(part) {
        Vector vector = {0};
#pragma GCC unroll 8
        for (int lane = part * PART_LANES; lane < (part + 1) * PART_LANES; lane++)
            vector[lane % PART_LANES] = AT(*lane_ring_row(ring, from, lane), lane);
        found.parts[part] = vector;
    }
    return found;
}

/* Repeats the latest time of one lane, as if so many more users had come in that lane alone. */
static inline void lane_ring_repeat(LaneRing *ring, size_t lane, int64_t users) {
    int64_t size = -ring->back[lane] / (ptrdiff_t)sizeof(Times);
    for (int64_t back = size; users && back > 0; back--)
        AT(ring->latest[-back], lane) = AT(ring->latest[-later(back - users, 0)], lane);
}

/* ---- The cores ---- */

typedef struct {
    Times fetch, dispatch, commit;
} Position;

typedef struct {
    Times slot;
    Node uop;
} Rooms;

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

/* Copies of what each core's LoadStore has. */
typedef struct {
    Times next, drained;
    Times store_delay, release_delay;
    Times to_next, to_leaving, to_forwarding_end; /* the write_times of a hit, counted from when it is sent */
} LaneWrites;

enum { SET_FILTER = 1024 };

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): there is one for a group, and its fields go by use. */
typedef struct {
    Position latest;
    Times dispatch_step, commit_step, release_delay, issue_delay, commit_delay;
    Times hit_latency;
    Times holds_accesses, splits_stores; /* a switch is a mask, with all ones for true */
    Times limited;                       /* whether its registers can run out */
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
    uint64_t lessons[LANES];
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

/* EACH_LANE visits the lanes that have a core. ALL_LANES visits all eight, and is unrolled. */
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

ALWAYS_INLINE bool is_plain(const Cores *cores, OpClass op) {
    return cores->is_pipelined[op];
}

ALWAYS_INLINE Times latency_of(const Cores *cores, OpClass op) {
    return load_times(&cores->latency[op]);
}

ALWAYS_INLINE Times hit_latency_of(const Cores *cores) {
    return load_times(&cores->hit_latency);
}

ALWAYS_INLINE Times ready_at(const Cores *cores, uint8_t reg) {
    return load_times(&cores->ready[reg]);
}

ALWAYS_INLINE void set_ready(Cores *cores, const Uop *uop, Times times, UNUSED const DependenceGraph *graph) {
    store_times(&cores->ready[uop->targets[0]], times);
    store_times(&cores->ready[uop->targets[1]], times);
    store_times(&cores->ready[REG_NONE], (Times){0});
}

ALWAYS_INLINE StridedTimes ready_column(const Cores *cores, size_t lane) {
    return (StridedTimes){&AT(cores->ready[0], lane), sizeof(Times)};
}

ALWAYS_INLINE Rooms fetch_queue_room(const Cores *cores, UNUSED const Position *latest) {
    return (Rooms){lane_ring_wait(&cores->dispatched, cores->dispatched.latest), 0};
}

ALWAYS_INLINE Room fetch_room_in(const Cores *cores, UNUSED const Position *latest, size_t lane) {
    return (Room){AT(*lane_ring_row(&cores->dispatched, cores->dispatched.latest, lane), lane), 0};
}

/* The first row is written whether or not it is needed, which spares a branch. */
ALWAYS_INLINE void write_unsettled(LaneRegisters *file, const Times *freed) {
    store_times(&file->freed.latest[1], load_times(freed));
    for (size_t i = 2; UNLIKELY(i <= file->unsettled); i++)
        store_times(&file->freed.latest[i], load_times(freed));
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
    store_times(cores->dispatched.latest, load_times(&latest->dispatch));
    store_times(cores->freed.latest, freed);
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

ALWAYS_INLINE void rename_registers(Cores *cores, Position *latest, const Uop *uop,
                                    UNUSED const DependenceGraph *graph) {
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

ALWAYS_INLINE Times store_queue_room(const Cores *cores) {
    return lane_ring_wait(&cores->stores, cores->stores.latest);
}

/* Of a load that has just committed. The cores count loads too, to age their store sets. */
ALWAYS_INLINE void leave_load_queue(Cores *cores, UNUSED const Position *latest, UNUSED const DependenceGraph *graph) {
    store_times(cores->loads.latest, load_times(cores->freed.latest));
    lane_ring_advance(&cores->loads, 1);
    cores->load_count++;
}

/* These have something to say only with a dependence graph, which lanes never have. */
ALWAYS_INLINE Edge rob_edge(UNUSED const Cores *cores, UNUSED const Position *latest) {
    return 0;
}

ALWAYS_INLINE void name_entry(UNUSED const Position *latest, UNUSED Node uop) {
}

/* ---- Bringing the vectors' copies up to date, after code for one core has worked on the lanes ---- */

static inline void note_store_sets(Cores *cores, size_t lane) {
    const StoreSets *sets = &cores->cores[lane]->sets;
    for (size_t i = 0; i < max_u64(sets->mask + 1, SET_FILTER); i++)
        cores->is_in_set[i % SET_FILTER] |= sets->set_of[i & sets->mask] != 0;
    cores->lessons[lane] = cores->cores[lane]->sets.lessons;
}

/* How many of the data cache's latest fills an access may yet have to wait for. None comes before its dispatch. */
ALWAYS_INLINE uint32_t count_open_fills(Cores *cores, size_t lane) {
    const FillLog *log = &cores->cores[lane]->memory->caches[LEVEL_L1D].log;
    Cycle now = slot_cycle(AT(cores->latest.dispatch, lane));
    uint32_t open = min_u64(log->count - cores->closed_fills[lane], FILL_WINDOW - 1);
    while (open && log->fills[(log->count - open) % FILL_WINDOW].done <= now)
        open--;
    cores->closed_fills[lane] = log->count - open;
    AT(cores->fills_done, lane) = log->all_done;
    return open;
}

/* After anything that may have gone to memory. */
static inline void note_fills(Cores *cores) {
    uint32_t most = cores->hits_can_wait ? UINT32_MAX : 0;
    EACH_LANE(cores, lane) {
        most = max_u64(most, count_open_fills(cores, lane));
    }
    cores->most_open_fills = most;
}

static inline void note_barriers(Cores *cores) {
    EACH_LANE(cores, lane) {
        AT(cores->barrier, lane) = cores->cores[lane]->barrier;
        AT(cores->setless_ready, lane) = cores->cores[lane]->sets.store_done[0];
    }
}

static inline void note_fetches(Cores *cores, const UopHistory *outcome) {
    EACH_LANE(cores, lane) {
        AT(cores->front.to_dispatch, lane) = cores->cores[lane]->front.to_dispatch;
    }
    if (outcome->flags & OUTCOME_FETCH_EVENTS)
        note_fills(cores);
}

ALWAYS_INLINE void note_loads(Cores *cores, const UopHistory *outcome) {
    if (outcome->flags & OUTCOME_DATA_EVENTS)
        note_fills(cores);
    if (outcome->alias_store)
        EACH_LANE(cores, lane) {
            if (UNLIKELY(cores->lessons[lane] != cores->cores[lane]->sets.lessons))
                note_store_sets(cores, lane);
        }
}

ALWAYS_INLINE void note_stores(Cores *cores, const Uop *uop, const UopHistory *outcome) {
    EACH_LANE(cores, lane) {
        const LoadStore *accesses = &cores->cores[lane]->accesses;
        AT(cores->writes.next, lane) = accesses->next_write;
        AT(cores->writes.drained, lane) = accesses->drained;
        AT(*cores->stores.latest, lane) = accesses->drained + accesses->release_delay;
    }
    lane_ring_advance(&cores->stores, 1);
    if (outcome->flags & OUTCOME_DATA_EVENTS)
        note_fills(cores);
    if (uop->flags & UOP_ATOMIC)
        note_barriers(cores);
}

/* ---- Issue queues, ports and memory ----
 * These stay in each lane's Core, and vectors work out where to look in them. */

/* Makes the compiler go through memory, which takes fewer instructions than picking lanes out of registers. */
#define THROUGH_MEMORY(spread) __asm__("" : "+m"(spread))

ALWAYS_INLINE Times times_of(const Spread *from) {
    Times times;
    EACH_PART(part) {
        memcpy(&times.parts[part], &from->of[part * PART_LANES], sizeof(Vector));
    }
    return times;
}

/* Where each lane's ring has the entry for its time. */
ALWAYS_INLINE Times addresses_in(const CycleRings *rings, Times time, int entry_shift) {
    EACH_PART(part) {
        time.parts[part] = rings->start.parts[part] + ((time.parts[part] & rings->mask.parts[part]) << entry_shift);
    }
    return time;
}

ALWAYS_INLINE const LaneQueues *queues_for(const Cores *cores, Flight flight, OpClass op) {
    return &cores->queues[!flight.is_usual && op >= OP_FP_ADD && op <= OP_SIMD_FP_DIV];
}

__attribute__((noinline)) static Cycle book_slowly(Cores *cores, size_t lane, OpClass op, Cycle time) {
    Core *core = cores->cores[lane];
    if (!ports_book_quickly(&core->ports, &core->ports.ops[op], &time)) {
        hand_over(core, &cores->latest, lane);
        time = core_book_slowly(core, &core->ports.ops[op], time);
        take_back(core, &cores->latest, lane);
    }
    AT(cores->blank_from, lane) = core->ports.blank_from;
    return time;
}

/* A lane whose cycle is not wiped yet is shown a full word. */
ALWAYS_INLINE Times book_in_lanes(Cores *cores, OpClass op, Times earliest) {
    static const uint64_t FULL_WORD = UINT64_MAX;
    Times addresses = addresses_in(&cores->ports, earliest, 3);
    EACH_PART(part) {
        addresses.parts[part] = choose(earliest.parts[part] < cores->blank_from.parts[part], addresses.parts[part],
                                       (Vector){0} + (Cycle)&FULL_WORD);
    }
    Spread words;
    Spread time;
    spread(&words, addresses);
    spread(&time, earliest);
    THROUGH_MEMORY(words);
    THROUGH_MEMORY(time);
    const LaneNeeds *needs = &cores->needs[op];
    __asm__("" : "+r"(needs)); /* or GCC works it out again for each lane */
    ALL_LANES(lane) {
        uint64_t *word = (uint64_t *)words.of[lane];
        if (LIKELY(!(*word & needs->stops[lane]))) {
            *word += needs->needs[lane];
            continue;
        }
        Ports *ports = &cores->cores[lane]->ports;
        Cycle free = time.of[lane] + 1;
        bool is_booked = word != &FULL_WORD && ports_book_quickly(ports, &ports->ops[op], &free);
        time.of[lane] = LIKELY(is_booked) ? free : book_slowly(cores, lane, op, time.of[lane]);
        THROUGH_MEMORY(time);
    }
    return times_of(&time);
}

ALWAYS_INLINE IssueQueue *issue_queue_in(const Cores *cores, Flight flight, OpClass op, size_t lane) {
    return queues_for(cores, flight, op)->of[lane];
}

ALWAYS_INLINE void count_departure(Cores *cores, Flight flight, OpClass op, Times left) {
    Spread counts;
    spread(&counts, addresses_in(&queues_for(cores, flight, op)->leaving, left, 1));
    THROUGH_MEMORY(counts);
    ALL_LANES(lane) {
        ++*(uint16_t *)counts.of[lane];
    }
}

ALWAYS_INLINE bool may_be_in_set(const Cores *cores, const Uop *uop) {
    return cores->is_in_set[(uop->pc >> 2) % SET_FILTER];
}

ALWAYS_INLINE Times predicted_stores_ready(Cores *cores, const Uop *load) {
    if (LIKELY(!may_be_in_set(cores, load)))
        return load_times(&cores->setless_ready);
    Spread ready = {0};
    EACH_LANE(cores, lane) {
        ready.of[lane] = store_sets_ready(&cores->cores[lane]->sets, load->pc);
    }
    return gather(&ready);
}

/* Whether an access at those times finds its line there in every lane. An age of zero comes out as the oldest. */
ALWAYS_INLINE bool all_hit_quietly(const Cores *cores, const UopHistory *outcome, Times time) {
    if (outcome->flags & OUTCOME_DATA_EVENTS)
        return false;
    return (uint16_t)(outcome->fill_age - 1) >= cores->most_open_fills || !any_before(time, cores->fills_done);
}

ALWAYS_INLINE bool is_quiet_load(const Cores *cores, const UopHistory *outcome, Times issued) {
    return (uint16_t)(outcome->alias_store - 1) >= cores->stores.depth && all_hit_quietly(cores, outcome, issued);
}

/* False if, in every lane, only a barrier orders the store and its address needs no translating. */
ALWAYS_INLINE bool store_needs_each_lane(const Cores *cores, Flight flight) {
    return !flight.is_usual || (flight.uop->flags & UOP_ATOMIC) || (flight.outcome->flags & OUTCOME_DATA_EVENTS) ||
           may_be_in_set(cores, flight.uop);
}

/* A short cut through write_store, for a store that hits at once in every lane. On false, it has done nothing. */
ALWAYS_INLINE bool drain_in_lanes(Cores *cores, const Position *latest, Flight flight, Times address, Times data) {
    LaneWrites *writes = &cores->writes;
    Times sent = latest_of(plus(cycles_of(latest->commit), writes->store_delay), writes->next);
    if ((flight.uop->flags & UOP_ATOMIC) || !all_hit_quietly(cores, flight.outcome, sent))
        return false;
    store_times(&writes->next, plus(sent, writes->to_next));
    store_times(&writes->drained, latest_of(writes->drained, plus(sent, writes->to_leaving)));
    store_times(cores->stores.latest, plus(writes->drained, writes->release_delay));
    Spread times[3];
    spread(&times[0], address);
    spread(&times[1], data);
    spread(&times[2], plus(sent, writes->to_forwarding_end));
    THROUGH_MEMORY(times);
    EACH_LANE(cores, lane) {
        StoreTimes own = {flight.uop->pc, times[0].of[lane], times[1].of[lane], times[2].of[lane]};
        queue_store(&cores->cores[lane]->accesses, own, AT(writes->next, lane), AT(writes->drained, lane));
    }
    lane_ring_advance(&cores->stores, 1);
    return true;
}
