/* A cycle or a slot for each lane. They are 64 bits, as in a single core, so the arithmetic is the same to the last bit
 * and code for one core can work on any lane. */
#pragma once

#include "machine/timing/out_of_order/lanes/lanes.h"
#include "machine/timing/stage.h"

#include <string.h>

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
ALWAYS_INLINE Times get(const Times *from) {
    Times times;
    EACH_PART(part) {
        times.parts[part] = from->parts[part];
    }
    return times;
}

ALWAYS_INLINE void put(Times *to, Times times) {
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

/* For the same reason, each number has to come through a register. */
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
