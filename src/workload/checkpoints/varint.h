/* Numbers stored with seven bits in each byte, the lowest first. */
#pragma once

#include "base/bytes.h"
#include "base/numbers.h"

enum { MOST_VARINT_BYTES = 10 };

static inline uint8_t *put_varint(uint8_t *at, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        *at++ = number | 0x80;
    *at++ = number;
    return at;
}

ALWAYS_INLINE bool take_varint(Cursor *content, uint64_t *number) {
    *number = 0;
    for (unsigned shift = 0; shift < 64 && content->left; shift += 7) {
        uint8_t byte = *content->at++;
        content->left--;
        *number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}
