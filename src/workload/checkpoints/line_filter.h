/* Remembers lines that were just used, so that the stack of lines need not hear of them again. It is cleared for each
 * unit of the run, or else a line in constant use would sink in the stack. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { LINE_SHIFT = 6, FILTER_LINES = 512 };

/* A use is a line's number, shifted left, and one of these. */
enum { USE_LOAD = 0, USE_STORE = 1, USE_FETCH = 2, USE_BITS = 2 };

/* Empty when zeroed. */
typedef struct {
    uint64_t inverted_lines[USE_FETCH + 1][FILTER_LINES];
} LineFilter;

static inline uint64_t *line_filter_entry(LineFilter *filter, uint64_t line, unsigned kind) {
    return &filter->inverted_lines[kind][line % FILTER_LINES];
}

/* Gives whether the use is new. */
static inline bool line_filter_add(LineFilter *filter, uint64_t line, unsigned kind) {
    uint64_t *entry = line_filter_entry(filter, line, kind);
    bool is_new = *entry != ~line;
    *entry = ~line;
    return is_new;
}
