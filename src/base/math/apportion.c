#include "base/math/apportion.h"

/* Rounding the running sum, and not each value, leaves nothing over. */
bool apportion(uint64_t *values, size_t count, uint64_t total) {
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    unsigned __int128 so_far = 0;
    uint64_t given = 0;
    for (size_t i = 0; sum && i < count; i++) {
        so_far += values[i];
        values[i] = (uint64_t)((so_far * total + sum / 2) / sum) - given;
        given += values[i];
    }
    return sum > 0;
}
