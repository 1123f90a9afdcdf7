/* A stage that passes a fixed number of µops a cycle, in order. Its whole state is the slot of the latest µop: the
 * cycle, with the part of that cycle already used as a binary fraction. Passing a µop is then one add, and holding it
 * back one maximum. */
#pragma once

#include "machine/timing/cycle.h"

typedef int64_t Slot;

enum { SLOT_BITS = 20, SLOTS_A_CYCLE = 1 << SLOT_BITS };

/* Rounded up, so that `width` steps always reach the next cycle. The excess stays far below one step for a batch. */
static inline Slot slot_step(int64_t width) {
    return (Slot)divide_up(SLOTS_A_CYCLE, width);
}

ALWAYS_INLINE Slot first_slot(Cycle cycle) {
    return cycle * SLOTS_A_CYCLE;
}

ALWAYS_INLINE Cycle slot_cycle(Slot slot) {
    return slot >> SLOT_BITS;
}

/* The first slot of the same cycle. */
ALWAYS_INLINE Slot slot_floor(Slot slot) {
    return slot & -SLOTS_A_CYCLE;
}

/* Takes the excess off, between batches, which keeps the widths exact. */
static inline Slot slot_trim(Slot slot, Slot step) {
    return slot - (slot - slot_floor(slot)) % step;
}
