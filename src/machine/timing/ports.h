/* Which cycle a µop gets an issue slot and a unit in. Older µops book first, which is oldest-first selection.
 *
 * Each coming cycle has one word with a byte for each pool. A byte starts at 128 less the pool's size and counts up,
 * so one AND tells whether any pool that a µop needs is full, and one add books them all. */
#pragma once

#include "design/cause.h"
#include "design/config.h"
#include "machine/timing/cycle.h"

typedef enum {
    POOL_ISSUE,
    POOL_ALU,
    POOL_MULTIPLIER,
    POOL_FPU,
    POOL_FP_MULTIPLIER,
    POOL_SIMD,
    POOL_LOAD,
    POOL_STORE,
} Pool;

enum { POOL_BITS = 8, POOL_FULL_BIT = 7 };

typedef struct {
    uint64_t needs; /* a one in the byte of each pool */
    uint64_t stops; /* the bit in each of those bytes that says it is full */
    Cycle latency;
    Cycle occupancy; /* cycles that it keeps its unit */
} OpTiming;

/* A ring that all the hardware threads of a core book in. Free its cycles when done. */
typedef struct {
    uint64_t *cycles;
    Cycle mask;
    Cycle blank_from;
} SharedPorts;

typedef struct {
    uint64_t *cycles; /* a ring */
    uint64_t idle;    /* a word with nothing booked */
    Cycle blank_from; /* the ring is wiped just ahead of use, so that the host has those words in its cache */
    Cycle mask;
    OpTiming ops[OP_COUNT];
    uint64_t unit_stops[OP_COUNT]; /* the bit of its unit; none if there are as many units as issue slots */
    PathCause unit_causes[OP_COUNT];
    SharedPorts *shared; /* or NULL. With one, `blank_from` is only as far as this thread has booked */
} Ports;

Cycle op_occupancy(OpClass op, const CoreConfig *core);
PathCause unit_cause(OpClass op, const CoreConfig *core);

/* Bookings may lie up to `span` cycles before the latest one. */
void ports_init(Ports *ports, const CoreConfig *core, Cycle span);
void ports_free(Ports *ports);

void shared_ports_init(SharedPorts *shared, Cycle span);
/* Before the first booking. */
void ports_share(Ports *ports, SharedPorts *shared);

void ports_wipe_through(Ports *ports, Cycle time);

/* Books any µop, and gives its issue cycle. */
Cycle ports_book(Ports *ports, const OpTiming *op, Cycle ready);

/* Why a µop that was ready before did not issue until `time`. Where its units and the issue slots were both all taken,
 * it is whichever are fewer. Slots that were free are never the reason: an unpipelined µop may have the unit. */
ALWAYS_INLINE PathCause ports_blame(const Ports *ports, OpClass op, Cycle time) {
    uint64_t word = ports->cycles[(time - 1) & ports->mask];
    bool lacked_slot = word >> (POOL_BITS * POOL_ISSUE + POOL_FULL_BIT) & 1;
    return lacked_slot && !(word & ports->unit_stops[op]) ? CAUSE_ISSUE_WIDTH : ports->unit_causes[op];
}

/* Books a pipelined µop, as long as the cycles are wiped already. On false, nothing is booked. */
ALWAYS_INLINE bool ports_book_quickly(Ports *ports, const OpTiming *op, Cycle *time) {
    for (; LIKELY(*time < ports->blank_from); ++*time) {
        uint64_t *word = &ports->cycles[*time & ports->mask];
        if (LIKELY(!(*word & op->stops))) {
            *word += op->needs;
            return true;
        }
    }
    return false;
}
