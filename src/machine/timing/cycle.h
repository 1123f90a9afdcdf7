/* Simulated time. */
#pragma once

#include "base/memory.h"
#include "base/numbers.h"

#include <string.h>

typedef int64_t Cycle;

ALWAYS_INLINE Cycle later(Cycle a, Cycle b) {
    return a > b ? a : b;
}

ALWAYS_INLINE Cycle earlier(Cycle a, Cycle b) {
    return a < b ? a : b;
}

/* Zeroed rings then stand for the distant past. */
enum { FIRST_CYCLE = 1 << 20 };

/* Times that lie at even distances in memory, such as one lane's in rows of vectors. */
typedef struct {
    const void *origin;
    ptrdiff_t stride; /* in bytes */
} StridedTimes;

ALWAYS_INLINE Cycle column_at(StridedTimes column, ptrdiff_t row) {
    Cycle time;
    memcpy(&time, (const char *)column.origin + row * column.stride, sizeof time);
    return time;
}
