#include "machine/learned/features/step.h"

#include <string.h>

static Found found_at(Level level) {
    return level <= LEVEL_L1D ? FOUND_L1 : (Found)(level - LEVEL_L1D);
}

static void count_one(uint8_t *count) {
    *count += *count < UINT8_MAX;
}

static void note_event(AccessHistory *access, const MemoryEvent *event) {
    Found found = found_at(event->found);
    switch (event->kind) {
    case EVENT_TLB_MISS:
        access->missed_tlb = 1;
        break;
    case EVENT_WALK_STEP:
        memmove(access->walk + 1, access->walk, NOTED_WALK_STEPS - 1);
        access->walk[0] = 1 + found;
        break;
    case EVENT_DEMAND:
        access->found = found > access->found ? found : access->found;
        break;
    case EVENT_PREFETCH:
    case EVENT_WRONG_PATH:
        count_one(&access->prefetches);
        break;
    case EVENT_WRITE_BACK:
    case EVENT_WRITE_THROUGH:
        if (found != FOUND_L1)
            count_one(&access->writebacks[found - FOUND_L2]);
        break;
    default:
        break;
    }
}

void describe_steps(const UopBatch *batch, const BatchHistory *history, Step *steps) {
    for (uint32_t i = 0; i < batch->count; i++) {
        const UopHistory *outcome = &history->outcomes[i];
        steps[i] = (Step){batch->uops[i], .outcome = batch->uops[i].op == OP_LOAD ? *outcome : (UopHistory){0}};
        steps[i].outcome.flags = outcome->flags;
    }
    for (const MemoryEvent *event = history->events.items; event->uop < batch->count; event++)
        note_event(&steps[event->uop].sides[event->side], event);
}
