/* Which misses a wrong path may have started, and when: a hint to the network, and no bound. See
 * machine/timing/out_of_order/wrong_path.h.
 */
#pragma once

#include "machine/learned/features/context.h"

/* Notes the detour of each mispredicted branch that has a load's miss not far behind it. */
void find_detours(const UopBatch *batch, Step *steps);

/* For a branch with a detour, which has just entered. `ahead` more steps follow it in memory. */
void note_early_misses(Context *context, const Step *branch, size_t ahead);
