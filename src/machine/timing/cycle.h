/* Simulated time. */
#pragma once

#include "base/memory.h"
#include "base/numbers.h"

typedef int64_t Cycle;

ALWAYS_INLINE Cycle later(Cycle a, Cycle b) {
    return a > b ? a : b;
}

ALWAYS_INLINE Cycle earlier(Cycle a, Cycle b) {
    return a < b ? a : b;
}

/* Zeroed rings then stand for the distant past. */
enum { FIRST_CYCLE = 1 << 20 };
