/* A bus or memory channel, which carries one transfer at a time. Its transfers need not take whole core cycles, so
 * its calendar counts in ticks. */
#pragma once

#include "machine/timing/memory/calendar.h"

enum { TICKS_A_CYCLE = 256 };

/* How many ticks `count` things take at a rate a second, for a core at that clock. */
static inline Cycle ticks_for(int64_t count, int64_t rate, int64_t clock) {
    return (Cycle)(((__int128)count * clock * TICKS_A_CYCLE + rate / 2) / rate);
}

/* The same for bytes, without a division for each transfer. */
typedef struct {
    Cycle ticks_a_mebibyte;
} ByteRate;

static inline ByteRate byte_rate(int64_t bytes_a_second, int64_t clock) {
    return (ByteRate){ticks_for(1 << 20, bytes_a_second, clock)};
}

static inline Cycle ticks_for_bytes(ByteRate rate, unsigned bytes) {
    return (rate.ticks_a_mebibyte * bytes + (1 << 19)) >> 20;
}

/* Gives the cycle nearest to the transfer's beginning, as judged from its end. */
static inline Cycle link_carry(Calendar *link, Cycle time, Cycle ticks, Cycle now) {
    Cycle end = calendar_book(link, time * TICKS_A_CYCLE, ticks, now * TICKS_A_CYCLE);
    return (end - ticks + TICKS_A_CYCLE / 2) / TICKS_A_CYCLE;
}
