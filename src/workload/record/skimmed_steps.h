/* The recorder's hot loop in a long run: the words of skimmed units, which have blocks and uses of lines, but no
 * accesses. A skimmed step is taken to have the shape that its block last had. */
#pragma once

#include "workload/record/known_blocks.h"

/* Takes some of the words, of which the first is a skimmed block, and gives their number; or 0 if the plugin cannot
 * have written them. The stretch must have room for as many more steps and uses as there are words. */
size_t take_skimmed_steps(const KnownBlocks *known, Stretch *stretch, const uint64_t *words, size_t count);

static inline SkimmedUse skimmed_use(uint64_t word, size_t step) {
    return (SkimmedUse){word & ((UINT64_C(1) << OFFSET_SHIFT) - 1), step, word >> OFFSET_SHIFT & OFFSET_MASK};
}
