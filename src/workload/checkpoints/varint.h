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
    /* Most have one or two bytes, in no order that a branch could learn. */
    uint16_t pair = UINT16_MAX;
    if (LIKELY(content->left >= sizeof pair))
        memcpy(&pair, content->at, sizeof pair);
    if (LIKELY((pair & 0x8080) != 0x8080)) {
        unsigned has_second = pair >> 7 & 1;
        *number = (pair & 0x7f) | (pair >> 8 << 7 & -has_second);
        content->at += 1 + has_second;
        content->left -= 1 + has_second;
        return true;
    }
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
