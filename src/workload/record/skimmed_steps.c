#include "workload/record/skimmed_steps.h"

#include "base/numbers.h"
#include "base/system/host.h"

enum { WORDS_AT_ONCE = 256 };

/* Blocks and uses come in no predictable order, so each word is written down as both, and counted as what it is. */
HOT_LOOP size_t take_skimmed_steps(const KnownBlocks *known, Stretch *stretch, const uint64_t *words, size_t count) {
    _Static_assert(WORD_SKIMMED_BLOCK % 2 == 0 && WORD_USE == WORD_SKIMMED_BLOCK + 1, "one bit tells them apart");
    uint32_t *steps = stretch->steps.items + stretch->steps.count;
    uint16_t places[WORDS_AT_ONCE];
    size_t uses = 0;
    size_t taken = 0;
    for (count = min_u64(count, WORDS_AT_ONCE); taken < count; taken++) {
        uint64_t is_use = (words[taken] >> TYPE_SHIFT) - WORD_SKIMMED_BLOCK;
        if (UNLIKELY(is_use > 1))
            break;
        steps[taken - uses] = words[taken];
        places[uses] = taken;
        uses += is_use;
    }
    const KnownBlock *blocks = known->blocks.items;
    const size_t block_count = known->blocks.capacity;
    uint64_t instructions = 0;
    for (size_t i = 0; i < taken - uses; i++) {
        if (UNLIKELY(steps[i] >= block_count || !blocks[steps[i]].last_shape))
            return 0;
        const KnownBlock *block = &blocks[steps[i]];
        instructions += block->instructions;
        steps[i] = block->last_shape - 1;
    }
    SkimmedUse *use = stretch->uses.items + stretch->uses.count;
    for (size_t i = 0, first = stretch->steps.count; i < uses; i++)
        use[i] = skimmed_use(words[places[i]], first + places[i] - i - 1);
    stretch->instructions += instructions;
    stretch->steps.count += taken - uses;
    stretch->uses.count += uses;
    return taken;
}
