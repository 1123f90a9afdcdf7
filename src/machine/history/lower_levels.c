#include "machine/history/lower_levels.h"

#include <string.h>

struct LowerLevels {
    Hierarchy caches; /* its first levels stay empty */
};

/* Where the playing of the other design's events has got to. */
typedef struct {
    Hierarchy *caches;
    const Uop *uops;
    const MemoryEvent *next;
    EventList *events;
} Replay;

LowerLevels *lower_levels_new(const Config *config, Error *error) {
    LowerLevels *levels = allocate(1, sizeof *levels);
    if (hierarchy_init(&levels->caches, config, error))
        return levels;
    lower_levels_free(levels);
    return NULL;
}

void lower_levels_free(LowerLevels *levels) {
    if (!levels)
        return;
    hierarchy_free(&levels->caches);
    free(levels);
}

static bool comes_from_above(const MemoryEvent *event) {
    if (event->kind == EVENT_WRITE_BACK)
        return event->found == LEVEL_L2;
    return event->kind != EVENT_PREFETCH || event->first < LEVEL_L2;
}

/* Passes over what the other design's own lower levels did. */
static const MemoryEvent *take_event(Replay *replay) {
    const MemoryEvent *event = replay->next++;
    while (!comes_from_above(replay->next))
        replay->next++;
    return event;
}

static CorecastAccessKind access_kind(const MemoryEvent *read, const Uop *uop) {
    if (read->kind == EVENT_WALK_STEP)
        return CORECAST_WALK;
    if (read->kind == EVENT_PREFETCH)
        return CORECAST_PREFETCH;
    if (read->side == SIDE_FETCH)
        return CORECAST_FETCH;
    return uop->op == OP_LOAD ? CORECAST_LOAD : CORECAST_STORE;
}

/* In the hierarchy's order: the read, the first level's write-back and prefetches, and then the lower prefetchers. */
static void replay_read(Replay *replay) {
    const MemoryEvent *read = take_event(replay);
    const Uop *uop = &replay->uops[read->uop];
    Cause cause = {replay->events, uop->pc, read->uop, read->side};
    LookupChain descent = {.depth = 0};
    if (read->found == read->first)
        *add_event(&cause, read->kind) = *read;
    else
        hierarchy_read_below(replay->caches, &cause, read, access_kind(read, uop), &descent);
    if (replay->next->kind == EVENT_WRITE_BACK)
        hierarchy_write_back(replay->caches, &cause, take_event(replay)->address);
    while (read->kind != EVENT_PREFETCH && replay->next->kind == EVENT_PREFETCH)
        replay_read(replay);
    hierarchy_show_prefetchers(replay->caches, &cause, &descent);
}

static void replay_events(Replay replay) {
    replay.events->count = 0;
    while (replay.next->uop != END_OF_EVENTS) {
        EventKind kind = replay.next->kind;
        if (kind == EVENT_DEMAND || kind == EVENT_WALK_STEP || kind == EVENT_WRONG_PATH)
            replay_read(&replay);
        else
            *ARRAY_ADD(*replay.events) = *take_event(&replay);
    }
    *ARRAY_ADD(*replay.events) = *replay.next;
}

void lower_levels_run(LowerLevels *levels, const UopBatch *batch, const BatchHistory *other, BatchHistory *result,
                      HistoryCounts *counts) {
    Hierarchy *caches = &levels->caches;
    memcpy(result->outcomes, other->outcomes, (batch->count + 1) * sizeof *result->outcomes);
    copy_predictions(result, other);
    replay_events((Replay){caches, batch->uops, other->events.items, &result->events});
    hierarchy_take_counts(caches, LEVEL_L2, counts->caches, &counts->memory);
}
