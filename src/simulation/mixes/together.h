/* Simulating programs together on a chip, every instruction of a window. The window counts each program's own
 * instructions. Those that finish their warm-up first wait for the others, and then all are measured from one moment.
 */
#pragma once

#include "machine/chip/chip.h"
#include "simulation/whole.h"
#include "workload/threads/script.h"

typedef struct {
    const Workload *workload;
    const Script *script;
    /* These two are the results. */
    uint64_t instructions;
    Cycle cycles; /* until its last commit */
} MixMember;

/* The configuration is a resolved one. */
bool simulate_together(MixMember *members, size_t count, const Config *config, Window window, Progress progress,
                       ChipTotals *totals, Error *error);
