#include "machine/history/shared/directory.h"

enum { REGION_SHIFT = 12, RECENT_REGIONS = 1 << 12 };

/* A line's holder is 1 more than the number of the one core that has it, exclusive or modified; or one of these. */
enum { HELD_BY_NONE = 0, HELD_BY_SEVERAL = UINT8_MAX };

typedef struct {
    uint64_t sharers; /* while several hold it */
    uint64_t stale;
} Copies;

/* The lines of 4 KiB of one address space. */
typedef struct {
    uint64_t physical;
    Copies *copies; /* NULL until two cores have used one of its lines */
    uint8_t holders[];
} Region;

/* Not part of the model: it spares the host a search. */
typedef struct {
    uint64_t number;
    Region *region;
} RecentRegion;

struct Directory {
    RecentRegion recent[RECENT_REGIONS];
    Map places; /* a region's number to 1 more than its place */
    ARRAY(Region *) regions;
    Hierarchy *caches[MOST_CORES];
    Commons *commons;
    unsigned line_shift; /* of the longest private line */
    CoherenceCounts counts;
};

Directory *directory_new(const Config *config, Commons *commons) {
    Directory *directory = allocate(1, sizeof *directory);
    bool has_own_l2 = commons->level == LEVEL_L3 && config->caches[LEVEL_L2].size;
    directory->commons = commons;
    directory->line_shift = log2_floor(config->caches[has_own_l2 ? LEVEL_L2 : LEVEL_L1D].line);
    for (size_t i = 0; i < RECENT_REGIONS; i++)
        directory->recent[i].number = UINT64_MAX;
    return directory;
}

void directory_free(Directory *directory) {
    for (size_t i = 0; i < directory->regions.count; i++) {
        free(directory->regions.items[i]->copies);
        free(directory->regions.items[i]);
    }
    free(directory->regions.items);
    map_free(&directory->places);
    free(directory);
}

void directory_add_core(Directory *directory, unsigned core, Hierarchy *caches) {
    directory->caches[core] = caches;
}

static size_t lines_in_region(const Directory *directory) {
    return (size_t)1 << (REGION_SHIFT - directory->line_shift);
}

static Region *look_for_region(Directory *directory, uint64_t number) {
    uint64_t place = map_get(&directory->places, number);
    if (place)
        return directory->regions.items[place - 1];
    PageTable *pages = &directory->commons->pages;
    uint64_t address = number << REGION_SHIFT;
    uint64_t page = address >> pages->page_shift;
    bool is_new;
    Region *region = allocate(1, sizeof *region + lines_in_region(directory));
    region->physical = address + ((page_table_frame(pages, page, false, &is_new) - page) << pages->page_shift);
    *ARRAY_ADD(directory->regions) = region;
    map_put(&directory->places, number, directory->regions.count);
    return region;
}

ALWAYS_INLINE Region *find_region(Directory *directory, uint64_t address) {
    uint64_t number = address >> REGION_SHIFT;
    RecentRegion *recent = &directory->recent[(number ^ number >> 11) % RECENT_REGIONS];
    if (UNLIKELY(recent->number != number))
        *recent = (RecentRegion){number, look_for_region(directory, number)};
    return recent->region;
}

ALWAYS_INLINE size_t line_in_region(const Directory *directory, uint64_t address) {
    return address % (1 << REGION_SHIFT) >> directory->line_shift;
}

/* An atomic update asks for its line as a writer from the start. */
ALWAYS_INLINE bool writes(const Uop *uop) {
    return uop->op == OP_STORE || uop->flags & UOP_ATOMIC;
}

const Uop *directory_pass(Directory *directory, unsigned core, const Uop *uop, const Uop *end) {
    for (; uop < end; uop++) {
        if (uop->op != OP_LOAD && uop->op != OP_STORE)
            continue;
        Region *region = find_region(directory, uop->address);
        size_t line = line_in_region(directory, uop->address);
        unsigned holder = region->holders[line];
        if (LIKELY(holder == core + 1))
            continue;
        if (holder == HELD_BY_NONE)
            region->holders[line] = core + 1;
        else if (holder != HELD_BY_SEVERAL || writes(uop) || !(region->copies[line].sharers >> core & 1))
            break;
    }
    return uop;
}

/* Gives whether the core still has the line. If it is dirty there, it is written to the shared cache. */
static bool snoop(Directory *directory, unsigned core, uint64_t address) {
    Cache *caches = directory->caches[core]->caches;
    Level shared = directory->commons->level;
    bool is_there = false;
    bool is_dirty = false;
    for (Level level = LEVEL_L1D; level < shared; level++) {
        int32_t slot = caches[level].lines ? cache_find(&caches[level], address) : NO_SLOT;
        if (slot == NO_SLOT)
            continue;
        is_there = true;
        is_dirty |= caches[level].lines[slot].is_dirty;
        caches[level].lines[slot].is_dirty = false;
    }
    int32_t slot = is_dirty && shared != LEVEL_MEMORY ? cache_find(&caches[shared], address) : NO_SLOT;
    if (slot != NO_SLOT)
        caches[shared].lines[slot].is_dirty = true;
    return is_there;
}

static uint64_t snoop_all(Directory *directory, uint64_t cores, uint64_t address) {
    uint64_t answering = 0;
    for (; cores; cores &= cores - 1)
        answering |= snoop(directory, __builtin_ctzll(cores), address) ? cores & -cores : 0;
    return answering;
}

Transaction directory_access(Directory *directory, unsigned core, const Uop *uop, bool is_hit) {
    if (directory_pass(directory, core, uop, uop + 1) != uop)
        return (Transaction){0};
    Region *region = find_region(directory, uop->address);
    size_t line = line_in_region(directory, uop->address);
    if (!region->copies)
        region->copies = allocate(lines_in_region(directory), sizeof(Copies));
    Copies *copies = &region->copies[line];
    uint64_t own = UINT64_C(1) << core;
    uint64_t address = region->physical + uop->address % (1 << REGION_SHIFT);
    bool is_shared = region->holders[line] == HELD_BY_SEVERAL;
    uint64_t holders = is_shared ? copies->sharers : UINT64_C(1) << (region->holders[line] - 1);
    uint64_t others = is_shared && !writes(uop) ? 0 : snoop_all(directory, holders & ~own, address);
    bool is_stale = is_hit && copies->stale & own;
    bool is_upgrade = is_hit && holders & own;

    CoherenceCounts *counts = &directory->counts;
    counts->misses += is_stale;
    counts->upgrades += is_upgrade;
    counts->transfers += !is_shared && others;
    copies->stale &= ~own;
    if (writes(uop)) {
        counts->invalidations += __builtin_popcountll(others);
        copies->stale |= others;
    }
    copies->sharers = writes(uop) ? own : own | (is_shared ? holders : others);
    region->holders[line] = copies->sharers == own ? core + 1 : HELD_BY_SEVERAL;
    return (Transaction){address, others, is_hit, others || is_stale || is_upgrade};
}

CoherenceCounts directory_take_counts(Directory *directory) {
    CoherenceCounts counts = directory->counts;
    directory->counts = (CoherenceCounts){0};
    return counts;
}
