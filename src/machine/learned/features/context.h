/* The µops that are in the processor when the next is fetched, and the clock (Li and others, SimNet).
 *
 * A µop enters the processor queue at its fetch, and retires from it in order once it is done. A store then waits in
 * the memory write queue until it is written. Both queues are rings of times: a µop has left when the clock, which is
 * the latest fetch, has passed its time. All else here is a tally that each µop updates once, as it enters, so that no
 * later one has to search the context. */
#pragma once

#include "machine/learned/features/step.h"
#include "machine/timing/critical_path/dependence_graph.h"
#include "machine/timing/cycle.h"

/* What a teacher says of a µop. Only a store is written; for others that is when they are done. */
typedef struct {
    Cycle fetch, done, written;
    Cycle dispatch; /* the first cycle in which the window lets it start; 0 if that is not known */
} TeacherTimes;

typedef enum { UNITS_INTEGER, UNITS_MULTIPLY, UNITS_FLOAT, UNITS_LOAD, UNITS_STORE, UNIT_GROUPS } UnitGroup;
extern const uint8_t UNIT_GROUP_OF[OP_COUNT];

/* What the context needs of a design, and of the teacher's pipeline. */
typedef struct {
    uint32_t rob, iq, lq, sq, mshrs, fetch_queue, dispatch_width, issue_width, retire_width;
    uint32_t units[UNIT_GROUPS];    /* with none for stores, they share the loads' */
    uint8_t extra_cycles[OP_COUNT]; /* beyond the first, for which an unpipelined one keeps its unit */
    uint16_t latency[OP_COUNT];
    uint32_t idle_load[FOUND_MEMORY + 1]; /* a load's, by where it finds its line, with nothing in its way */
    uint32_t spare_registers[2];          /* integer, then vector */
    bool iq_holds_accesses;
    uint32_t depth;    /* the fewest cycles from fetching a µop to starting it */
    uint32_t capacity; /* of the processor queue */
} Sizes;

ALWAYS_INLINE UnitGroup unit_group(const Sizes *sizes, OpClass op) {
    return UNIT_GROUP_OF[op] - ((op == OP_STORE) & !sizes->units[UNITS_STORE]);
}

Sizes sizes_of(const Config *resolved, uint32_t depth, uint32_t beyond_rob);

/* What a load may be held back for: its store set's latest store to be done, or one that has part of its bytes to be
 * written. */
typedef enum { AWAIT_NOTHING, AWAIT_SET, AWAIT_WRITE, AWAITS } Await;

typedef struct {
    uint32_t held;
    Cycle freed; /* when the first of those comes free, if all are held; else 0 */
} Mshrs;

/* The earliest that the next µop can go on, going by order, dependences and the sizes of queues alone. */
typedef struct {
    Cycle fetch;          /* behind the µop before or a mispredicted branch, and with room in the fetch queue */
    Cycle window;         /* when it has its turn at dispatch, and room in the ROB and the queues */
    Cycle ready;          /* when its operands are there */
    Cycle line;           /* when the store or the fill that a load waits for is done, or a miss has an MSHR */
    Cycle start;          /* the latest of those, and of the pipeline's depth behind the fetch */
    Cycle awaits[AWAITS]; /* hints, of which the network picks one */
    Cycle store_miss;     /* when a load can have a line that a store missed on: a hint */
    Mshrs mshrs;          /* for a load, when it is otherwise ready */
    Cycle unit;           /* the first cycle from then with a unit to spare: a hint, and no bound */
} Bounds;

typedef struct {
    Cycle fetch, window, done, retire;
} InFlight;

/* A ring of times, in the order that they were added. Those from before the start are 0. */
typedef struct {
    Cycle *times;
    uint32_t mask, count;
} TimeRing;

static inline TimeRing time_ring_new(uint32_t furthest) {
    uint32_t size = power_of_two_at_least(furthest + 1);
    return (TimeRing){allocate(size, sizeof(Cycle)), size - 1, 0};
}

ALWAYS_INLINE void time_ring_add(TimeRing *ring, Cycle time) {
    ring->times[ring->count++ & ring->mask] = time;
}

/* 1 is the latest. */
ALWAYS_INLINE Cycle time_ring_at(const TimeRing *ring, uint32_t back) {
    return ring->times[(ring->count - back) & ring->mask];
}

/* A min-heap of the `size` latest times so far. For a queue that frees its entries out of order, the first is when the
 * queue next has room. */
typedef struct {
    Cycle *times;
    uint32_t size;
} TopK;

/* How many µops start in one cycle, and hold a unit in it, were each to take the first unit that is free. */
typedef struct {
    uint16_t cycle;
    uint8_t all;
    uint8_t of_kind[UNIT_GROUPS];
} UnitUsage;

typedef struct {
    uint64_t line;
    Cycle arrival;
} Arrival;

/* A line that a store has missed on. The store asks for the line only once it has retired, so a later load may well be
 * first. */
typedef struct {
    Arrival written;
    Found found;
} StoreMiss;

enum { USAGE_CYCLES = 256, SETS = 127, FILLS = 64, LINE_BITS = 6, FURTHEST_LOOK_BACK = 64, EARLY_REACH = 128 };

typedef struct {
    Sizes sizes;
    InFlight *entries; /* the processor queue */
    uint32_t mask, count, oldest;
    TimeRing written, stores_done, store_places; /* the memory write queue; a place is the `count` before the store */
    uint32_t oldest_store;
    Cycle set_done[SETS];              /* of each store set's latest store */
    TimeRing slots, loads, writers[2]; /* when each that held a ROB slot, a load's entry or a register retires */
    TimeRing dispatches;               /* when each that holds a ROB slot entered the window */
    TimeRing misses;                   /* when each one's line arrives */
    TimeRing miss_starts, miss_ends;   /* each holds an MSHR in between */
    Cycle misses_end;                  /* the latest of those */
    TopK waiting, missing;             /* the issue queue and the MSHRs */
    uint32_t group;                    /* µops fetched in the latest one's cycle */
    uint32_t since_redirect;
    Cycle wrong_path;               /* how long the latest one lasted */
    Cycle memory_done, serial_done; /* of the latest miss to memory, and the latest fence or system µop */
    Cycle op_done[OP_COUNT][2];     /* of the latest two of each class */
    Cycle divide_start, divide_done;
    Step last;
    ReadyTimes ready;
    UnitUsage unit_usage[USAGE_CYCLES];
    Arrival fills[FILLS];
    StoreMiss store_miss[FILLS];
    Cycle early[EARLY_REACH]; /* by `count`: when a wrong path started a coming µop's miss, or 0 */
} Context;

void context_init(Context *context, Sizes sizes);
void context_free(Context *context);

/* 1 is the latest to enter. */
ALWAYS_INLINE const InFlight *context_entry(const Context *context, uint32_t back) {
    return &context->entries[(context->count - back) & context->mask];
}

/* When the load or store queue has room for the µop; 0 if it needs neither. */
ALWAYS_INLINE Cycle access_queue_room(const Context *context, const Uop *uop) {
    Cycle load = uop->op == OP_LOAD ? time_ring_at(&context->loads, context->sizes.lq) : 0;
    Cycle store = uop->op == OP_STORE ? time_ring_at(&context->written, context->sizes.sq) : 0;
    return later(load, store);
}

void context_bound(const Context *context, const Step *step, Bounds *bounds);

/* `ahead` more steps follow that one in memory. */
void context_enter(Context *context, const Step *step, size_t ahead, const Bounds *bounds, TeacherTimes times);

/* The paper counts a µop's fetch from the one before, and its execution and store from its fetch. Counted from the
 * bounds instead, as COUNT_WITH_DISPATCH does, they leave out the waits that need no learning. */
typedef enum { COUNT_AS_IN_PAPER, COUNT_WITH_DISPATCH } Counting;

/* What a network predicts: the paper's latencies, and with COUNT_WITH_DISPATCH two more answers. */
typedef enum {
    LATENCY_FETCH,
    LATENCY_EXECUTION,
    LATENCY_STORE,
    LATENCIES,
    LATENCY_DISPATCH = LATENCIES,
    TIMED_ANSWERS,
    AWAITED = TIMED_ANSWERS, /* a load's Await; its execution counts from that */
    ANSWERS,
} LatencyKind;
enum { LONGEST_LATENCY = UINT16_MAX };

typedef struct {
    uint16_t of[ANSWERS];
} Latencies;

/* A bit for each answer that the µop needs. The others are 0. */
ALWAYS_INLINE unsigned questions_of(const Step *step, const Bounds *bounds, Counting counting) {
    unsigned questions = 1U << LATENCY_FETCH | 1U << LATENCY_EXECUTION | (step->uop.op == OP_STORE) << LATENCY_STORE;
    if (counting != COUNT_WITH_DISPATCH)
        return questions;
    bool may_wait =
        (step->uop.op == OP_LOAD) & (later(bounds->awaits[AWAIT_SET], bounds->awaits[AWAIT_WRITE]) > bounds->start);
    return questions | 1U << LATENCY_DISPATCH | may_wait << AWAITED;
}

Latencies latencies_of(const Context *context, const Step *step, const Bounds *bounds, Counting counting,
                       TeacherTimes times);
TeacherTimes times_of(const Context *context, const Step *step, const Bounds *bounds, Counting counting,
                      Latencies latencies);
