/* What the history pass learns about a batch, and hands to timing. Nothing here is a time. */
#pragma once

#include "base/memory.h"
#include "design/config.h"
#include "machine/history/branch/branch_unit.h"

#include <string.h>

enum {
    /* A µop with any of these starts a fetch group. */
    OUTCOME_AFTER_TAKEN = 1 << 0, /* the first µop after a taken branch or a redirect */
    OUTCOME_NEW_BLOCK = 1 << 1,   /* in another fetch block than the µop before */
    OUTCOME_AFTER_REDIRECT = 1 << 2,
    OUTCOME_FETCH_EVENTS = 1 << 3,
    OUTCOME_NEW_WINDOW = 1 << 4,    /* looked up in the µop cache */
    OUTCOME_UOP_CACHE_HIT = 1 << 5, /* and found there */
    OUTCOME_TRAP = 1 << 6,          /* its access is the first to a page, so it is fetched again after a trap */
    OUTCOME_FETCH = (1 << 7) - 1,
    OUTCOME_RARE_FETCH = OUTCOME_FETCH & ~(OUTCOME_AFTER_TAKEN | OUTCOME_NEW_BLOCK),

    OUTCOME_DATA_EVENTS = 1 << 7,
    OUTCOME_PARTIAL_STORE = 1 << 8, /* source_store has only some of the load's bytes */
    OUTCOME_DECODE_REDIRECT = 1 << 9,
    OUTCOME_EXECUTE_REDIRECT = 1 << 10,
    OUTCOME_REDIRECT = OUTCOME_DECODE_REDIRECT | OUTCOME_EXECUTE_REDIRECT,
};

/* An age counts back through a level's fills: 1 is its latest, and 0 is one so old that it is surely done. */
enum { FILL_WINDOW = 1024 };

typedef struct {
    uint16_t flags;
    uint16_t fill_age;     /* of the line, for an access that has no events */
    uint16_t source_store; /* how many stores back the latest one is that wrote any of a load's bytes; 0 for none */
    uint16_t alias_store;  /* the same for any byte of the load's alias granules */
} UopHistory;

typedef enum {
    /* Translation. The first three come in this order, with walk steps and faults before the last. */
    EVENT_TLB_MISS,    /* `found` is whether the second level had the page */
    EVENT_WALK_STEP,   /* a read */
    EVENT_PAGE_FAULT,  /* the step before was the first to reach its page */
    EVENT_TLB_FILL,    /* counts as a fill of the TLB */
    EVENT_TLB_PENDING, /* a hit on the fill that `age` gives */
    /* Reads start at the level `first`, fill every level before `found`, and find there a line of that `age`. */
    EVENT_DEMAND,
    EVENT_PREFETCH,
    EVENT_WRONG_PATH, /* a fetch behind the branch before the µop; the first of its events */
    /* Writes carry `bytes` into the level `found`. */
    EVENT_WRITE_BACK,
    EVENT_WRITE_THROUGH,
} EventKind;

typedef enum { SIDE_FETCH = LEVEL_L1I, SIDE_DATA = LEVEL_L1D, SIDE_COUNT } Side;

typedef struct {
    uint64_t address; /* physical */
    uint16_t uop;     /* in the batch */
    union {
        uint16_t age;
        uint16_t bytes;
    };
    uint8_t kind;
    uint8_t side;
    uint8_t first;
    uint8_t found;
} MemoryEvent;

/* In order of µop, fetch before data. */
typedef ARRAY(MemoryEvent) EventList;

/* No µop has this index: it marks the event that ends a list. */
enum { END_OF_EVENTS = UINT16_MAX };

typedef struct {
    UopHistory outcomes[BATCH_UOPS + 1]; /* one spare, for what a last branch says of the µop after it */
    EventList events;
    Misprediction mispredictions[BATCH_UOPS]; /* one for each µop with a redirect, in order */
    size_t misprediction_count;
} BatchHistory;

static inline void copy_predictions(BatchHistory *to, const BatchHistory *from) {
    to->misprediction_count = from->misprediction_count;
    memcpy(to->mispredictions, from->mispredictions, from->misprediction_count * sizeof *from->mispredictions);
}

static inline uint16_t fill_age(uint32_t fills, uint32_t fill) {
    uint32_t age = fills - fill;
    return age < FILL_WINDOW ? age : 0;
}

/* The next level down that the design has. */
static inline Level level_below(const Config *config, Level level) {
    Level below = level < LEVEL_L2 ? LEVEL_L2 : level + 1;
    while (below < LEVEL_MEMORY && !config->caches[below].size)
        below++;
    return below;
}
