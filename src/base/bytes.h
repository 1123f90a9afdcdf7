/* Building a run of bytes, and taking one apart without reading past its end. */
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef ARRAY(uint8_t) Bytes;

static inline void bytes_add(Bytes *bytes, const void *data, size_t size) {
    ARRAY_RESERVE(*bytes, bytes->count + size);
    if (size)
        memcpy(bytes->items + bytes->count, data, size);
    bytes->count += size;
}

typedef struct {
    const uint8_t *at;
    size_t left;
} Cursor;

/* NULL when too few bytes are left. */
static inline const uint8_t *cursor_take(Cursor *cursor, size_t size) {
    if (size > cursor->left)
        return NULL;
    cursor->at += size;
    cursor->left -= size;
    return cursor->at - size;
}

static inline bool cursor_copy(Cursor *cursor, void *destination, size_t size) {
    if (size > cursor->left)
        return false;
    memcpy(destination, cursor_take(cursor, size), size);
    return true;
}
