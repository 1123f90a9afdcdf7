/* Records that differ only in their addresses have the same µops, so those of recent patterns are kept. */
#pragma once

#include "workload/traces/champsim_record.h"

enum { LOG2_PATTERNS = 12 };

typedef struct {
    uint64_t key[2];
    size_t count;              /* 0 while it is unused */
    Uop uops[MAX_RECORD_UOPS]; /* an access's address is the place in the record that holds it */
} Pattern;

/* Starts zeroed, and serves one layout. */
typedef struct {
    Pattern patterns[1 << LOG2_PATTERNS];
} Patterns;

/* Gives what champsim_uops does. */
size_t patterns_uops(Patterns *patterns, const TraceLayout *layout, const uint8_t *record, uint64_t next_pc, Uop *uops);
