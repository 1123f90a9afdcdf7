#include "machine/history/cache/hierarchy.h"

typedef struct {
    Hierarchy *hierarchy;
    const Cause *cause;
} CacheVisit;

static void read_line(CacheVisit visit, Level first, EventKind event_kind, CorecastAccess access);

bool hierarchy_init(Hierarchy *hierarchy, const Config *config, Error *error) {
    hierarchy->page_shift = log2_floor(config->memory.page_size);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        const CacheConfig *cache = &config->caches[level];
        hierarchy->below[level] = level_below(config, level);
        if (cache->size && !cache_init(&hierarchy->caches[level], cache, config->memory.page_size, error))
            return false;
    }
    return true;
}

void hierarchy_free(Hierarchy *hierarchy) {
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        cache_free(&hierarchy->caches[level]);
}

static void add_write_event(CacheVisit visit, EventKind kind, Level into, uint64_t address, unsigned bytes) {
    MemoryEvent *event = add_event(visit.cause, kind);
    event->address = address;
    event->found = into;
    event->bytes = bytes;
    visit.hierarchy->memory.writes += into == LEVEL_MEMORY;
}

static void write_back(CacheVisit visit, Level from, uint64_t address);

static CacheLine *place_line(CacheVisit visit, Level level, const CorecastAccess *access) {
    Placement placement = cache_place(&visit.hierarchy->caches[level], access);
    if (placement.evicted_dirty)
        write_back(visit, level, placement.evicted_address);
    return placement.line;
}

/* The line goes into the first write-back cache below, without being read: where that cache has longer lines, the
 * rest of one is taken to come for free. */
static void write_back(CacheVisit visit, Level from, uint64_t address) {
    Hierarchy *hierarchy = visit.hierarchy;
    unsigned bytes = 1U << hierarchy->caches[from].line_shift;
    for (Level level = hierarchy->below[from];; level = hierarchy->below[level]) {
        add_write_event(visit, EVENT_WRITE_BACK, level, address, bytes);
        if (level == LEVEL_MEMORY)
            return;
        Cache *cache = &hierarchy->caches[level];
        int32_t slot = cache_find(cache, address);
        CorecastAccess access = {address, visit.cause->pc, CORECAST_WRITE_BACK, .hit = slot != NO_SLOT};
        if (access.hit)
            cache_touch(cache, slot, &access);
        if (!cache->is_write_through) {
            CacheLine *line = access.hit ? &cache->lines[slot] : place_line(visit, level, &access);
            line->is_dirty = true;
            return;
        }
    }
}

/* A prefetch stays within the page, and is dropped if the cache has the line. */
static bool is_worth_prefetching(const Hierarchy *hierarchy, const Cache *cache, uint64_t address, uint64_t trigger) {
    return !((address ^ trigger) >> hierarchy->page_shift) && cache_find(cache, address) == NO_SLOT;
}

static void prefetch(CacheVisit visit, Level level, const uint64_t *addresses, size_t count, uint64_t trigger) {
    Cache *cache = &visit.hierarchy->caches[level];
    for (size_t i = 0; i < count; i++) {
        if (!is_worth_prefetching(visit.hierarchy, cache, addresses[i], trigger))
            continue;
        cache->counts.prefetches++;
        CorecastAccess access = {.address = addresses[i], .pc = visit.cause->pc, .kind = CORECAST_PREFETCH};
        read_line(visit, level, EVENT_PREFETCH, access);
    }
}

static void prefetch_after(CacheVisit visit, const CacheLookup *lookup) {
    Cache *cache = &visit.hierarchy->caches[lookup->level];
    uint64_t addresses[CORECAST_MAX_PREFETCHES];
    size_t count = cache->prefetcher->observe(cache->prefetcher_state, &lookup->access, addresses);
    prefetch(visit, lookup->level, addresses, count, lookup->access.address);
}

bool hierarchy_prefetch_after_hit(Hierarchy *hierarchy, const Cause *cause, const CorecastAccess *access,
                                  uint16_t age) {
    Cache *cache = &hierarchy->caches[LEVEL_L1D];
    uint64_t addresses[CORECAST_MAX_PREFETCHES];
    size_t count = cache->prefetcher->observe(cache->prefetcher_state, access, addresses);
    size_t first = 0;
    while (first < count && !is_worth_prefetching(hierarchy, cache, addresses[first], access->address))
        first++;
    if (first == count)
        return false;
    MemoryEvent *event = add_event(cause, EVENT_DEMAND);
    event->address = access->address;
    event->first = event->found = LEVEL_L1D;
    event->age = age;
    prefetch((CacheVisit){hierarchy, cause}, LEVEL_L1D, addresses + first, count - first, access->address);
    return true;
}

/* Counts the access and tells the replacement policy. Gives the line, or NULL on a miss. */
static CacheLine *look_up(Cache *cache, CorecastAccess *access) {
    int32_t slot = cache_find(cache, access->address);
    cache->counts.accesses++;
    if (slot == NO_SLOT) {
        cache->counts.misses++;
        return NULL;
    }
    CacheLine *line = &cache->lines[slot];
    access->hit = true;
    access->hit_prefetched = line->is_prefetched;
    cache->counts.useful_prefetches += line->is_prefetched;
    line->is_prefetched = false;
    line->is_unasked = false;
    cache_touch(cache, slot, access);
    return line;
}

/* Goes down from `start` until the line is found, and fills on the way back up. Gives the line at that level. */
ALWAYS_INLINE CacheLine *bring_line(CacheVisit visit, Level first, Level start, EventKind event_kind,
                                    CorecastAccess access, LookupChain *descent) {
    Hierarchy *hierarchy = visit.hierarchy;
    bool is_own_prefetch = event_kind == EVENT_PREFETCH && start == first;
    CacheLookup *lookups = descent->lookups;
    size_t depth = 0;
    CacheLine *line = NULL;
    Level level = start;
    for (; level != LEVEL_MEMORY; level = hierarchy->below[level]) {
        CacheLookup *lookup = &lookups[depth++];
        *lookup = (CacheLookup){level, access};
        if (!(is_own_prefetch && level == first) && (line = look_up(&hierarchy->caches[level], &lookup->access)))
            break;
    }
    descent->depth = depth;
    MemoryEvent *event = add_event(visit.cause, event_kind);
    event->address = access.address;
    event->first = first;
    event->found = level;
    event->age = line ? fill_age(hierarchy->caches[level].fills, line->fill) : 0;
    hierarchy->memory.reads += !line;

    for (size_t missed = depth - (line != NULL); missed-- > 0;) {
        line = place_line(visit, lookups[missed].level, &lookups[missed].access);
        line->fill = hierarchy->caches[lookups[missed].level].fills++;
        line->is_unasked = event_kind != EVENT_DEMAND;
        line->is_prefetched = is_own_prefetch && missed == 0;
    }
    return line;
}

ALWAYS_INLINE void show_prefetchers(CacheVisit visit, const LookupChain *descent, size_t first) {
    for (const CacheLookup *lookup = descent->lookups + first; lookup < descent->lookups + descent->depth; lookup++)
        if (visit.hierarchy->caches[lookup->level].prefetcher && lookup->access.kind != CORECAST_WALK)
            prefetch_after(visit, lookup);
}

/* A store leaves the line dirty in the first level. A prefetcher is not shown its own prefetch. */
static void read_line(CacheVisit visit, Level first, EventKind event_kind, CorecastAccess access) {
    LookupChain descent;
    CacheLine *line = bring_line(visit, first, first, event_kind, access, &descent);
    if (line && access.kind == CORECAST_STORE)
        line->is_dirty = true;
    show_prefetchers(visit, &descent, event_kind == EVENT_PREFETCH);
}

/* Passes a store through the write-through caches, and gives the level that takes it. */
static Level write_through(CacheVisit visit, CorecastAccess access, unsigned bytes) {
    Hierarchy *hierarchy = visit.hierarchy;
    Level level = LEVEL_L1D;
    while (level != LEVEL_MEMORY && hierarchy->caches[level].is_write_through) {
        CacheLookup lookup = {level, access};
        look_up(&hierarchy->caches[level], &lookup.access);
        if (hierarchy->caches[level].prefetcher)
            prefetch_after(visit, &lookup);
        level = hierarchy->below[level];
        add_write_event(visit, EVENT_WRITE_THROUGH, level, access.address, bytes);
    }
    return level;
}

void hierarchy_fetch_wrong_path(Hierarchy *hierarchy, const Cause *cause, uint64_t address) {
    CorecastAccess access = {.address = address, .pc = cause->pc, .kind = CORECAST_FETCH};
    read_line((CacheVisit){hierarchy, cause}, LEVEL_L1I, EVENT_WRONG_PATH, access);
}

void hierarchy_access(Hierarchy *hierarchy, const Cause *cause, CorecastAccessKind kind, uint64_t address,
                      unsigned bytes) {
    CacheVisit visit = {hierarchy, cause};
    CorecastAccess access = {.address = address, .pc = cause->pc, .kind = kind};
    Level first = kind == CORECAST_FETCH ? LEVEL_L1I : LEVEL_L1D;
    if (kind == CORECAST_STORE)
        first = write_through(visit, access, bytes);
    if (first != LEVEL_MEMORY)
        read_line(visit, first, kind == CORECAST_WALK ? EVENT_WALK_STEP : EVENT_DEMAND, access);
}

void hierarchy_read_below(Hierarchy *hierarchy, const Cause *cause, const MemoryEvent *miss, CorecastAccessKind kind,
                          LookupChain *descent) {
    CorecastAccess access = {.address = miss->address, .pc = cause->pc, .kind = kind};
    bring_line((CacheVisit){hierarchy, cause}, miss->first, hierarchy->below[miss->first], miss->kind, access, descent);
}

void hierarchy_write_back(Hierarchy *hierarchy, const Cause *cause, uint64_t address) {
    write_back((CacheVisit){hierarchy, cause}, LEVEL_L1D, address);
}

void hierarchy_show_prefetchers(Hierarchy *hierarchy, const Cause *cause, const LookupChain *descent) {
    show_prefetchers((CacheVisit){hierarchy, cause}, descent, 0);
}

void hierarchy_take_counts(Hierarchy *hierarchy, Level first, CacheCounts caches[], MemoryCounts *memory) {
    for (Level level = first; level < LEVEL_MEMORY; level++) {
        caches[level] = hierarchy->caches[level].counts;
        hierarchy->caches[level].counts = (CacheCounts){0};
    }
    *memory = hierarchy->memory;
    hierarchy->memory = (MemoryCounts){0};
}
