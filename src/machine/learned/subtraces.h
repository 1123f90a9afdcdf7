/* Simulates stretches of µops with a network. Each µop waits for the one before, so speed comes from timing many
 * stretches side by side, one µop of each in every batch. */
#pragma once

#include "machine/learned/engine.h"
#include "machine/learned/model.h"

typedef struct {
    const Step *steps;
    size_t lead;       /* the first so many only fill the empty queues */
    size_t count;      /* those included */
    uint64_t position; /* of the first in the whole run; it seeds the draws, so they do not depend on the cuts */
    Cycle cycles;      /* the result: from the lead's last retirement to the last of all */
} Subtrace;

/* Long enough for the queues to fill twice. */
static inline size_t subtrace_lead(Sizes sizes) {
    return max_u64(128, 2 * (size_t)sizes.rob);
}

/* The results do not depend on the threads. It fails only if a device does. */
bool simulate_subtraces(const Model *model, Sizes sizes, Batching batching, Subtrace *subtraces, size_t count,
                        Error *error);
