#include "machine/history/warming/warm.h"

#include "machine/history/tlb/page_table.h"
#include "workload/checkpoints/line_stack.h"

#include <string.h>

/* Rebuilds a cache whose policy is not LRU, by playing the recently used lines through it, oldest first. Such a policy
 * keeps some old lines and drops some new ones, so it has to see many more lines than the cache holds. */

enum {
    DEPTH = 8, /* in cachefuls: a checkpoint's pieces repeat many lines, and deeper changes nothing */
    LINES_AHEAD = 16,
};

static size_t slot_count(const Cache *cache) {
    return (size_t)cache->tags.sets * cache->tags.ways;
}

/* How many lines are worth playing: none under LRU. */
static size_t policy_lines_wanted(const Cache *cache) {
    return cache->policy ? DEPTH * slot_count(cache) : 0;
}

/* A list shows only a line's last use. One that was reused before then is played as a miss and a hit. */
static CacheLine *replay_line(Cache *cache, UsedLine used, unsigned reach) {
    CorecastAccess access = {
        .address = (uint64_t)used.number << cache->line_shift,
        .kind = used.state & LINE_IS_CODE ? CORECAST_FETCH : CORECAST_LOAD,
    };
    int32_t slot = cache_find(cache, access.address);
    bool was_hit = slot != NO_SLOT || line_was_reused_within(used.state, reach);
    if (slot == NO_SLOT)
        slot = (int32_t)(cache_place(cache, &access).line - cache->lines);
    access.hit = true;
    if (was_hit)
        cache_touch(cache, slot, &access);
    return &cache->lines[slot];
}

static void have_host_fetch(const Cache *cache, UsedLine used) {
    size_t first = (size_t)tag_array_set(&cache->tags, used.number) * cache->tags.ways;
    __builtin_prefetch(&cache->tags.tags[first], 1);
    __builtin_prefetch(&cache->lines[first], 1);
}

/* Replaces what the cache holds. `reach` is the cache's, as line_reach gives it. */
static void policy_replay(Cache *cache, const UsedLines *lines, unsigned reach, bool can_be_dirty) {
    CacheCounts counts = cache->counts;
    memset(cache->tags.tags, TAG_EMPTY, slot_count(cache) * sizeof *cache->tags.tags);
    for (size_t i = lines->count; i-- > 0;) {
        if (i >= LINES_AHEAD)
            have_host_fetch(cache, lines->items[i - LINES_AHEAD]);
        UsedLine used = lines->items[i];
        replay_line(cache, used, reach)->is_dirty = can_be_dirty && line_written_distance(used.state) <= reach;
    }
    cache->counts = counts;
}

/* A checkpoint lists only the lines that the program used, but a prefetcher has run ahead of them, often long before.
 * This guesses how far, by showing a new one each run of neighbouring lines that the last cache holds. */

enum { MOST_SHOWN = 32 }; /* lines at the end of a run */

/* Neighbouring lines of one page. */
typedef struct {
    uint64_t start;
    uint64_t end;
    bool is_code;
} LineRun;

typedef struct {
    const Hierarchy *hierarchy;
    void *prefetchers[CACHE_LEVELS]; /* each a state of its own, so that the design's learn nothing from the guess */
    Addresses *addresses;
} PrefetchReplay;

static void show_run(const PrefetchReplay *guess, Level level, LineRun run) {
    const Cache *cache = &guess->hierarchy->caches[level];
    uint64_t line = UINT64_C(1) << cache->line_shift;
    uint64_t furthest = run.end - 1;
    CorecastAccess access = {.pc = run.start, .kind = run.is_code ? CORECAST_FETCH : CORECAST_LOAD};
    access.address = run.end - min_u64(run.end - run.start, MOST_SHOWN * line);
    for (; access.address < run.end; access.address += line) {
        uint64_t asked[CORECAST_MAX_PREFETCHES];
        size_t count = cache->prefetcher->observe(guess->prefetchers[level], &access, asked);
        for (size_t i = 0; i < count; i++)
            if (asked[i] > furthest && !((asked[i] ^ run.start) >> guess->hierarchy->page_shift))
                *ARRAY_ADD(*guess->addresses) = furthest = asked[i];
    }
}

/* Unless the line is not the first of a run, is alone, or the run leaves nothing of its page ahead. */
static void show_run_from(const PrefetchReplay *guess, const Cache *last, uint64_t address, bool is_code) {
    uint64_t line = UINT64_C(1) << last->line_shift;
    uint64_t in_page = (UINT64_C(1) << guess->hierarchy->page_shift) - 1;
    if (address >> PHYSICAL_BITS || (address & in_page && cache_find(last, address - line) != NO_SLOT))
        return;
    LineRun run = {address, address + line, is_code};
    while (run.end & in_page && cache_find(last, run.end) != NO_SLOT)
        run.end += line;
    if (run.end == address + line || !(run.end & in_page))
        return;
    for (Level level = is_code ? LEVEL_L1I : LEVEL_L1D; level != LEVEL_MEMORY; level = guess->hierarchy->below[level])
        if (guess->hierarchy->caches[level].prefetcher)
            show_run(guess, level, run);
}

/* Appends what the hierarchy's prefetchers ask for beyond the runs. `states` has each slot's, as in a line list. */
static void guess_prefetches(const Hierarchy *hierarchy, const Cache *last, const uint8_t *states,
                             Addresses *addresses) {
    PrefetchReplay guess = {hierarchy, .addresses = addresses};
    bool has_any = false;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        const Cache *cache = &hierarchy->caches[level];
        guess.prefetchers[level] = cache->prefetcher ? cache->prefetcher->create(&cache->shape) : NULL;
        has_any |= cache->prefetcher != NULL;
    }
    for (size_t slot = 0; has_any && slot < (size_t)last->tags.sets * last->tags.ways; slot++)
        if (last->tags.tags[slot] != TAG_EMPTY)
            show_run_from(&guess, last, (uint64_t)(last->tags.tags[slot] - 1) << last->line_shift,
                          states[slot] & LINE_IS_CODE);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        if (hierarchy->caches[level].prefetcher)
            hierarchy->caches[level].prefetcher->destroy(guess.prefetchers[level]);
}

/* Filling the tag arrays from a checkpoint. */

enum {
    LINE_BYTES = 1 << LINE_SHIFT,
    ENTRIES_IN_LINE = LINE_BYTES / sizeof(uint64_t),
    LINES_AT_ONCE = 128,
    SPARE_SHARE = 512, /* the last few sets to fill take very old lines, which are seldom used again */
};

static void start_filling(ArrayFill *filling, TagArray *tags, bool exists, unsigned line_shift) {
    uint64_t slots = exists ? (uint64_t)tags->sets * tags->ways : 0;
    filling->tags = tags;
    filling->line_shift = line_shift;
    filling->reach = line_reach(slots << line_shift);
    filling->wanted = (int64_t)(slots - slots / SPARE_SHARE);
    ARRAY_RESERVE(filling->states, slots);
    memset(ARRAY_RESERVE(filling->taken, tags->sets), 0, tags->sets * sizeof *filling->taken.items);
}

void warmer_start(Warmer *warmer, AccessPass *pass) {
    Mmu *mmu = &pass->mmu;
    warmer->pass = pass;
    warmer->last_entries = UINT64_MAX;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        Cache *cache = &pass->caches.caches[level];
        start_filling(&warmer->caches[level], &cache->tags, cache->lines, cache->line_shift);
        warmer->caches[level].used.count = 0;
        warmer->caches[level].most_used = policy_lines_wanted(cache);
    }
    for (Side side = 0; side < SIDE_COUNT; side++)
        start_filling(&warmer->tlbs[side], &mmu->tlbs[side].tags, !mmu->tlbs[side].is_free, LINE_SHIFT);
    start_filling(&warmer->second_level, &mmu->second_level, mmu->has_second_level, LINE_SHIFT);
}

/* Unless the set is full or has the tag already. */
ALWAYS_INLINE void fill(ArrayFill *filling, uint32_t index, uint32_t tag, unsigned state) {
    TagArray *tags = filling->tags;
    uint32_t set = tag_array_set(tags, index);
    uint16_t *taken = &filling->taken.items[set];
    if (*taken == tags->ways || tag_array_find(tags, set, tag) != NO_SLOT)
        return;
    uint32_t slot = (set + 1) * tags->ways - ++*taken;
    tags->tags[slot] = tag;
    filling->states.items[slot] = state;
    filling->wanted--;
}

/* A cache with shorter lines takes all the parts. */
ALWAYS_INLINE void offer_to_cache(ArrayFill *filling, uint64_t physical, unsigned state) {
    uint64_t first = physical >> filling->line_shift;
    uint64_t last = (physical + LINE_BYTES - 1) >> filling->line_shift;
    for (uint64_t line = first; filling->wanted > 0 && line <= last; line++)
        fill(filling, line, line + 1, state);
    for (uint64_t line = first; filling->used.count < filling->most_used && line <= last; line++)
        *ARRAY_ADD(filling->used) = (UsedLine){line, state};
}

ALWAYS_INLINE void offer_to_lower_caches(Warmer *warmer, uint64_t physical, unsigned state) {
    offer_to_cache(&warmer->caches[LEVEL_L2], physical, state);
    offer_to_cache(&warmer->caches[LEVEL_L3], physical, state);
}

static const ArrayFill *last_tlb(const Warmer *warmer, Side side) {
    return warmer->pass->mmu.has_second_level ? &warmer->second_level : &warmer->tlbs[side];
}

static void offer_entries(Warmer *warmer, uint64_t page, uint32_t frame) {
    Mmu *mmu = &warmer->pass->mmu;
    if (mmu->has_extra_step)
        offer_to_lower_caches(warmer, page_table_extra_entry(frame, page) & -LINE_BYTES, LINE_NEW);
    if (page / ENTRIES_IN_LINE == warmer->last_entries)
        return;
    warmer->last_entries = page / ENTRIES_IN_LINE;
    bool is_new;
    uint32_t node = page_table_node(&mmu->pages, page, 0, &is_new);
    offer_to_lower_caches(warmer, page_table_entry(node, page, 0) & -LINE_BYTES, LINE_NEW);
}

/* A page's entry is taken to have been read with the line, unless the page is sure to have been in the last TLB: it
 * is there now, and fewer lines came between the line's uses than that has entries. */
static void offer_page(Warmer *warmer, Side side, uint64_t page, uint32_t frame, unsigned state) {
    if (warmer->pass->mmu.tlbs[side].is_free)
        return;
    if (warmer->tlbs[side].wanted > 0)
        fill(&warmer->tlbs[side], page, frame + 1, state);
    if (warmer->second_level.wanted > 0)
        fill(&warmer->second_level, page, frame + 1, state);
    const ArrayFill *last = last_tlb(warmer, side);
    if (last->wanted <= 0 || !line_was_reused_within(state, last->reach))
        offer_entries(warmer, page, frame);
}

/* Code may be too small ever to fill its cache and TLB, so those take only what comes while others have room. */
static bool has_room(const Warmer *warmer) {
    for (Level level = LEVEL_L1D; level < LEVEL_MEMORY; level++)
        if (warmer->caches[level].wanted > 0 || warmer->caches[level].used.count < warmer->caches[level].most_used)
            return true;
    return !warmer->pass->mmu.tlbs[SIDE_DATA].is_free && last_tlb(warmer, SIDE_DATA)->wanted > 0;
}

static Side side_of(unsigned state) {
    return state & LINE_IS_CODE ? SIDE_FETCH : SIDE_DATA;
}

/* Offers the lines' pages, gives their physical addresses, and has the host fetch their sets of the last cache. */
static void translate(Warmer *warmer, const uint64_t *lines, const uint8_t *states, size_t count, uint64_t *physical) {
    PageTable *pages = &warmer->pass->mmu.pages;
    const ArrayFill *last = &warmer->caches[warmer->pass->caches.caches[LEVEL_L3].lines ? LEVEL_L3 : LEVEL_L2];
    uint64_t last_page = UINT64_MAX;
    uint32_t frame = 0;
    for (size_t i = count; i-- > 0;) {
        uint64_t address = lines[i] << LINE_SHIFT;
        uint64_t page = address >> pages->page_shift;
        if (page != last_page || side_of(states[i]) != side_of(states[i + 1])) {
            bool is_new;
            frame = page_table_frame(pages, page, side_of(states[i]) == SIDE_FETCH, &is_new);
            last_page = page;
            offer_page(warmer, side_of(states[i]), page, frame, states[i]);
        }
        physical[i] = address + ((frame - page) << pages->page_shift);
        if (last->wanted > 0)
            __builtin_prefetch(last->tags->tags + (size_t)tag_array_set(last->tags, physical[i] >> last->line_shift) *
                                                      last->tags->ways,
                               1);
    }
}

bool warmer_add(Warmer *warmer, const LineList *lines) {
    for (size_t end = lines->numbers.count; end > 0;) {
        size_t count = min_u64(end, LINES_AT_ONCE);
        end -= count;
        const uint8_t *states = lines->states + end;
        uint64_t physical[LINES_AT_ONCE];
        translate(warmer, lines->numbers.items + end, states, count, physical);
        for (size_t i = count; i-- > 0;) {
            offer_to_cache(&warmer->caches[side_of(states[i])], physical[i], states[i]);
            offer_to_lower_caches(warmer, physical[i], states[i]);
        }
    }
    return has_room(warmer);
}

static void set_ages(const ArrayFill *filling) {
    TagArray *tags = filling->tags;
    for (uint32_t set = 0; set < tags->sets; set++)
        for (uint32_t way = tags->ways - filling->taken.items[set]; way < tags->ways; way++)
            tags->last_use[set * tags->ways + way] = way + 1;
    tags->uses = tags->ways;
}

static void finish_cache(Cache *cache, Level level, const ArrayFill *filling) {
    const uint32_t ways = cache->tags.ways;
    bool can_be_dirty = level != LEVEL_L1I && !cache->is_write_through;
    if (cache->policy) {
        policy_replay(cache, &filling->used, filling->reach, can_be_dirty);
        return;
    }
    set_ages(filling);
    for (uint32_t set = 0; set < cache->tags.sets; set++) {
        for (uint32_t slot = (set + 1) * ways - filling->taken.items[set]; slot < (set + 1) * ways; slot++) {
            unsigned state = filling->states.items[slot];
            cache->lines[slot].fill = cache->fills - FILL_WINDOW;
            cache->lines[slot].is_dirty = can_be_dirty && line_written_distance(state) <= filling->reach;
        }
    }
}

/* They take only the room that is left, as the oldest lines. */
static void add_prefetched_lines(Warmer *warmer) {
    const Hierarchy *hierarchy = &warmer->pass->caches;
    Level last = LEVEL_L1D;
    while (hierarchy->below[last] != LEVEL_MEMORY)
        last = hierarchy->below[last];
    if (last == LEVEL_L1D || warmer->caches[last].wanted <= 0)
        return;
    warmer->prefetched.count = 0;
    guess_prefetches(hierarchy, &hierarchy->caches[last], warmer->caches[last].states.items, &warmer->prefetched);
    for (size_t i = 0; i < warmer->prefetched.count; i++)
        offer_to_lower_caches(warmer, warmer->prefetched.items[i] & -LINE_BYTES, LINE_NEW);
}

void warmer_finish(Warmer *warmer) {
    add_prefetched_lines(warmer);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        finish_cache(&warmer->pass->caches.caches[level], level, &warmer->caches[level]);
    for (Side side = 0; side < SIDE_COUNT; side++) {
        set_ages(&warmer->tlbs[side]);
        warmer->pass->mmu.tlbs[side].fills = FILL_WINDOW; /* so every entry was filled long ago */
    }
    set_ages(&warmer->second_level);
}

static void free_filling(ArrayFill *filling) {
    free(filling->taken.items);
    free(filling->states.items);
    free(filling->used.items);
}

void warmer_free(Warmer *warmer) {
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        free_filling(&warmer->caches[level]);
    for (Side side = 0; side < SIDE_COUNT; side++)
        free_filling(&warmer->tlbs[side]);
    free_filling(&warmer->second_level);
    free(warmer->prefetched.items);
}
