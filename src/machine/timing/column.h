/* Times that lie at even distances in memory, such as one lane's in rows of vectors. */
#pragma once

#include "machine/timing/cycle.h"

#include <string.h>

typedef struct {
    const void *origin;
    ptrdiff_t stride; /* in bytes */
} StridedTimes;

ALWAYS_INLINE Cycle column_at(StridedTimes column, ptrdiff_t row) {
    Cycle time;
    memcpy(&time, (const char *)column.origin + row * column.stride, sizeof time);
    return time;
}
