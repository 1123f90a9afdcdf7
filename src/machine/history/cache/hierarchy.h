/* The caches together: misses, write-backs and prefetches, written down as events. No level is inclusive or exclusive
 * of another: a fill goes into every level that missed, and each evicts on its own. */
#pragma once

#include "machine/history/cache/cache.h"

typedef struct {
    uint64_t reads;
    uint64_t writes;
} MemoryCounts;

/* The µop on whose behalf the caches and TLBs are working. */
typedef struct {
    EventList *events;
    uint64_t pc;
    uint16_t uop;
    Side side;
} Cause;

typedef struct {
    Cache caches[CACHE_LEVELS];
    Level below[CACHE_LEVELS];
    unsigned page_shift;
    MemoryCounts memory;
} Hierarchy;

/* The hierarchy starts zeroed, and can be freed whether or not this succeeds. */
bool hierarchy_init(Hierarchy *hierarchy, const Config *config, Error *error);
void hierarchy_free(Hierarchy *hierarchy);

/* A fetch, load, store or walk step within one line. Always adds at least one event. */
void hierarchy_access(Hierarchy *hierarchy, const Cause *cause, CorecastAccessKind kind, uint64_t address,
                      unsigned bytes);

/* Shows the data cache's prefetcher a hit, on a line of that age, that the caller has counted. If it fetches nothing,
 * this gives false and adds no events; otherwise those of hierarchy_access. */
bool hierarchy_prefetch_after_hit(Hierarchy *hierarchy, const Cause *cause, const CorecastAccess *access, uint16_t age);

/* Of a line that the instruction cache lacks. */
void hierarchy_fetch_wrong_path(Hierarchy *hierarchy, const Cause *cause, uint64_t address);

/* Gives the counts since the last call, of the levels from `first` down. */
void hierarchy_take_counts(Hierarchy *hierarchy, Level first, CacheCounts caches[], MemoryCounts *memory);

/* One level's part in a read. */
typedef struct {
    Level level;
    CorecastAccess access;
} CacheLookup;

typedef struct {
    CacheLookup lookups[CACHE_LEVELS];
    size_t depth;
} LookupChain;

/* The steps of a first-level miss, for when those levels are another hierarchy's: the read, the write-back of the data
 * cache's victim, and the prefetchers of the levels that the read came to. */
void hierarchy_read_below(Hierarchy *hierarchy, const Cause *cause, const MemoryEvent *miss, CorecastAccessKind kind,
                          LookupChain *descent);
void hierarchy_write_back(Hierarchy *hierarchy, const Cause *cause, uint64_t address);
void hierarchy_show_prefetchers(Hierarchy *hierarchy, const Cause *cause, const LookupChain *descent);

static inline MemoryEvent *add_event(const Cause *cause, EventKind kind) {
    EventList *events = cause->events;
    if (UNLIKELY(events->count == events->capacity))
        ARRAY_RESERVE(*events, events->count + 1);
    MemoryEvent *event = &events->items[events->count++];
    *event = (MemoryEvent){.uop = cause->uop, .kind = kind, .side = cause->side};
    return event;
}
