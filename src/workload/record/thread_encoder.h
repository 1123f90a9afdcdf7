/* What the encoder keeps for each thread. */
#pragma once

#include "workload/recording/chunk.h"

typedef struct {
    Stretch stretch;
    uint64_t cut_at;  /* the stretch ends once it has this many instructions */
    uint64_t written; /* instructions before the stretch, since the thread last waited for a child */
    uint64_t sequence;
    uint32_t region;
    bool is_kept;
    bool is_waiting;
    /* The step that is under way: its shared block, or 0, and its accesses so far. Their addresses wait just past the
     * end of the stretch's, where there is always room. */
    uint32_t block;
    uint32_t instructions;
    size_t count;
    Access accesses[MAX_BLOCK_ACCESSES];
} ThreadEncoder;

static inline uint64_t *pending_addresses(const ThreadEncoder *thread) {
    return thread->stretch.addresses.items + thread->stretch.addresses.count;
}
