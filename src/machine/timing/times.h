/* `Times` is a cycle or a slot of each core that is being timed, so that a rule is written once for one core and for
 * many. It is one number, unless the source file has defined IN_LANES before its includes. Then it is a vector with a
 * core in each lane. Lanes are 64 bits wide too, so their arithmetic is the same to the last bit, and code for one core
 * can work on any lane. */
#pragma once

#include "machine/timing/critical_path/dependence_graph.h"
#include "machine/timing/stage.h"

#include <string.h>

#define UNUSED __attribute__((unused))

enum { LANES = 8 };

#ifndef IN_LANES

typedef Cycle Times;

typedef struct {
    Cycle of[1];
} Spread;

#define AT(times, lane) (times)
#define for_graph(times) (times) /* as one number, to record in the dependence graph */
#define load_times(from) (*(from))
#define spread(to, time) ((to)->of[0] = (time))
#define gather(from) ((from)->of[0])
#define plus(a, b) ((a) + (b))
#define latest_of later
#define wait_until held_until
#define ready_cycles ready_cycle
#define pick(where, then, otherwise) ((where) ? (then) : (otherwise))
#define next_cycles(cycles) ((cycles) + 1)
#define first_slots first_slot
#define cycles_of slot_cycle
#define floors_of slot_floor

#else

/* GCC keeps a vector in registers only if it is no wider than they are, so the lanes go in parts of that width. */
#if defined __AVX512F__
enum { PART_LANES = 8 };
#elif defined __AVX2__
enum { PART_LANES = 4 };
#else
enum { PART_LANES = 2 };
#endif
enum { PARTS = LANES / PART_LANES };

typedef Cycle Vector __attribute__((vector_size(PART_LANES * sizeof(Cycle))));
typedef uint64_t UnsignedVector __attribute__((vector_size(sizeof(Vector))));
typedef Cycle __attribute__((may_alias)) LaneTime;

typedef struct {
    Vector parts[PARTS];
} Times;

#define AT(times, lane) (((LaneTime *)&(times))[lane])
#define EACH_PART(part) _Pragma("GCC unroll 4") for (int part = 0; (part) < PARTS; (part)++)

/* The compiler copies a struct in pieces narrower than the vectors, and reading those back stalls the host. */
ALWAYS_INLINE Times load_times(const Times *from) {
    Times times;
    EACH_PART(part) {
        times.parts[part] = from->parts[part];
    }
    return times;
}

ALWAYS_INLINE void store_times(Times *to, Times times) {
    EACH_PART(part) {
        to->parts[part] = times.parts[part];
    }
}

/* The same times as plain numbers, to work on lane by lane. */
typedef struct {
    Cycle of[LANES];
} Spread;

ALWAYS_INLINE void spread(Spread *to, Times times) {
    EACH_PART(part) {
        memcpy(&to->of[part * PART_LANES], &times.parts[part], sizeof(Vector));
    }
}

/* Each number has to come through a register, or reading the vector back stalls the host. */
ALWAYS_INLINE Times gather(const Spread *from) {
    Times times;
    EACH_PART(part) {
        Vector vector = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < PART_LANES; lane++) {
            Cycle time = from->of[part * PART_LANES + lane];
            __asm__("" : "+r"(time));
            vector[lane] = time;
        }
        times.parts[part] = vector;
    }
    return times;
}

/* A comparison gives all ones in the lanes where it holds. */
ALWAYS_INLINE Vector choose(Vector where, Vector then, Vector otherwise) {
    return (where & then) | (~where & otherwise);
}

ALWAYS_INLINE Times plus(Times a, Times b) {
    EACH_PART(part) {
        a.parts[part] += b.parts[part];
    }
    return a;
}

ALWAYS_INLINE Times latest_of(Times a, Times b) {
    EACH_PART(part) {
        a.parts[part] = choose(a.parts[part] > b.parts[part], a.parts[part], b.parts[part]);
    }
    return a;
}

ALWAYS_INLINE Times masked(Times times, Times mask) {
    EACH_PART(part) {
        times.parts[part] &= mask.parts[part];
    }
    return times;
}

/* The first where the mask is all ones, and else the second. */
ALWAYS_INLINE Times pick(Times mask, Times then, Times otherwise) {
    EACH_PART(part) {
        then.parts[part] = choose(mask.parts[part], then.parts[part], otherwise.parts[part]);
    }
    return then;
}

ALWAYS_INLINE bool any_before(Times a, Times b) {
    Vector signs = {0};
    EACH_PART(part) {
        signs |= a.parts[part] - b.parts[part];
    }
    Cycle all = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < PART_LANES; lane++)
        all |= signs[lane];
    return all < 0;
}

ALWAYS_INLINE Times next_cycles(Times cycles) {
    EACH_PART(part) {
        cycles.parts[part] += 1;
    }
    return cycles;
}

/* The next three are first_slot, slot_cycle and slot_floor. No slot is negative. */
ALWAYS_INLINE Times first_slots(Times cycles) {
    EACH_PART(part) {
        cycles.parts[part] <<= SLOT_BITS;
    }
    return cycles;
}

ALWAYS_INLINE Times cycles_of(Times slots) {
    EACH_PART(part) {
        slots.parts[part] = (Vector)((UnsignedVector)slots.parts[part] >> SLOT_BITS);
    }
    return slots;
}

ALWAYS_INLINE Times floors_of(Times slots) {
    EACH_PART(part) {
        slots.parts[part] &= -(Cycle)SLOTS_A_CYCLE;
    }
    return slots;
}

/* These two are held_until and ready_cycle. Lanes never record a dependence graph. */
ALWAYS_INLINE Times wait_until(Times times, Times constraint, UNUSED const Edge *reason, UNUSED Edge edge) {
    return latest_of(times, constraint);
}

#define ready_cycles(times, graph) (times)

/* Reading a lane with AT would keep the vector out of the host's registers. */
#define for_graph(times) ((void)(times), 0)

#endif
