#include "machine/history/warming/warm.h"

#include "machine/history/warming/prefetch_guess.h"

#include <string.h>

enum {
    LINE_BYTES = 1 << LINE_SHIFT,
    PAGE_LINES = 1 << (SMALL_PAGE_SHIFT - LINE_SHIFT),
    ENTRIES_IN_LINE = LINE_BYTES / sizeof(uint64_t),
    LINES_AT_ONCE = 512,
    NEAR_SIZES = 8, /* a third level of up to so many times the second differs from plain LRU */
    FIRST_LEVELS = 1 << LEVEL_L1I | 1 << LEVEL_L1D,
};

static const uint32_t NO_LINE = UINT32_MAX;

/* Lines on their way to the caches. A line of a list may bring two of the page table with it. */
typedef struct {
    UsedLine items[3 * LINES_AT_ONCE];
    size_t count;
} Offer;

/* Gives the place of the group's first page. */
__attribute__((noinline)) static size_t find_group(Warmer *warmer, uint64_t number) {
    uint64_t known = map_get(&warmer->groups, number);
    if (known)
        return known - 1;
    size_t first = warmer->page_places.count;
    warmer->page_places.count += GROUP_PAGES;
    memset(ARRAY_RESERVE(warmer->page_places, first + GROUP_PAGES) + first, 0, GROUP_PAGES * sizeof(uint32_t));
    map_put(&warmer->groups, number, first + 1);
    return first;
}

__attribute__((noinline)) static uint32_t add_page(Warmer *warmer, uint64_t address, bool is_code) {
    PageTable *table = &warmer->pass->mmu.pages;
    uint64_t page = address >> table->page_shift;
    bool is_new;
    uint64_t physical = address + ((page_table_frame(table, page, is_code, &is_new) - page) << table->page_shift);
    *ARRAY_ADD(warmer->pages) = (SeenPage){.first_line = physical >> LINE_SHIFT, .is_code = is_code};
    return warmer->pages.count;
}

ALWAYS_INLINE SeenPage *page_of(Warmer *warmer, uint64_t line, bool is_code) {
    uint64_t page = line / PAGE_LINES;
    uint64_t number = page / GROUP_PAGES;
    RecentGroup *group = &warmer->recent_groups[number % RECENT_GROUPS];
    if (UNLIKELY(group->key != number + 1))
        *group = (RecentGroup){number + 1, find_group(warmer, number)};
    uint32_t *place = &warmer->page_places.items[group->first_place + page % GROUP_PAGES];
    if (UNLIKELY(!*place))
        *place = add_page(warmer, page << SMALL_PAGE_SHIFT, is_code);
    return &warmer->pages.items[*place - 1];
}

/* A line that is replayed was in a cache beforehand only if its first use there is a hit. */
static void note_replayed_lines(Warmer *warmer) {
    unsigned sure_reach[CACHE_LEVELS]; /* the greatest distance that is sure to hit */
    for (Level level = LEVEL_L2; level < LEVEL_MEMORY; level++)
        sure_reach[level] = line_reach(cache_bytes(&warmer->pass->caches.caches[level]) / 4 * 3);
    for (const LineMiss *miss = warmer->misses; miss < warmer->misses + warmer->miss_count; miss++) {
        uint64_t line = miss->use >> USE_BITS;
        SeenPage *page = page_of(warmer, line, miss->use & USE_FETCH);
        uint64_t first_use = UINT64_C(1) << line % PAGE_LINES & ~page->replayed;
        page->replayed |= first_use;
        for (Level level = LEVEL_L2; level < LEVEL_MEMORY; level++) {
            uint64_t missed = miss->distance > sure_reach[level] ? first_use : 0;
            page->missed[level - LEVEL_L2] |= missed;
            if (UNLIKELY(warmer->kept[level].next_line == NO_LINE) && missed)
                warmer->kept[level].next_line = page->first_line + line % PAGE_LINES;
        }
    }
}

void warmer_start(Warmer *warmer, AccessPass *pass, WarmingDepth depth, const LineMiss *misses, size_t miss_count) {
    Mmu *mmu = &pass->mmu;
    warmer->pass = pass;
    warmer->depth = depth;
    warmer->misses = misses;
    warmer->miss_count = miss_count;
    map_free(&warmer->groups);
    memset(warmer->recent_groups, 0, sizeof warmer->recent_groups);
    map_free(&warmer->entry_lines);
    warmer->page_places.count = warmer->pages.count = 0;
    warmer->listed_lines = 0;
    warmer->last_entries = UINT64_MAX;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        Cache *cache = &pass->caches.caches[level];
        array_fill_start_cache(&warmer->caches[level], cache);
        warmer->kept[level].lines.count = 0;
        warmer->kept[level].is_wanted = cache->policy;
        warmer->kept[level].next_line = NO_LINE;
        if (cache->policy)
            warmer->caches[level].wanted = (int64_t)depth.lines[level];
    }
    const Cache *second = &pass->caches.caches[LEVEL_L2];
    const Cache *third = &pass->caches.caches[LEVEL_L3];
    if (third->lines && !third->policy && cache_bytes(third) <= NEAR_SIZES * cache_bytes(second)) {
        warmer->kept[LEVEL_L3].is_wanted = true;
        warmer->caches[LEVEL_L3].wanted = (int64_t)((cache_bytes(third) + cache_bytes(second)) * 5 / 4 >> LINE_SHIFT);
    }
    for (Side side = 0; side < SIDE_COUNT; side++)
        array_fill_start(&warmer->tlbs[side], &mmu->tlbs[side].tags, !mmu->tlbs[side].is_free);
    array_fill_start(&warmer->second_level, &mmu->second_level, mmu->has_second_level);
    note_replayed_lines(warmer);
}

static void keep_lines(ArrayFill *filling, UsedLines *lines, Level level, const Offer *offer) {
    UsedLine *kept = ARRAY_RESERVE(*lines, lines->count + offer->count);
    for (const UsedLine *used = offer->items; used < offer->items + offer->count && filling->wanted > 0; used++) {
        if (level < LEVEL_L2 && used->not_for >> level & 1)
            continue;
        kept[lines->count++] = *used;
        filling->wanted--;
    }
}

static void offer_to_caches(Warmer *warmer, Offer *offer) {
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        ArrayFill *filling = &warmer->caches[level];
        Cache *cache = &warmer->pass->caches.caches[level];
        if (filling->wanted <= 0)
            continue;
        if (warmer->kept[level].is_wanted)
            keep_lines(filling, &warmer->kept[level].lines, level, offer);
        else
            array_fill_lines(filling, cache, level, (UsedSpan){offer->items, offer->count});
    }
    offer->count = 0;
}

static const ArrayFill *last_tlb(const Warmer *warmer, Side side) {
    return warmer->pass->mmu.has_second_level ? &warmer->second_level : &warmer->tlbs[side];
}

static void offer_entry(Warmer *warmer, uint64_t address, Offer *offer) {
    if (map_get(&warmer->entry_lines, address >> LINE_SHIFT))
        return;
    map_put(&warmer->entry_lines, address >> LINE_SHIFT, true);
    offer->items[offer->count++] = (UsedLine){address >> LINE_SHIFT, LINE_NEW, .not_for = FIRST_LEVELS};
}

/* Whether the line's page stayed in the last TLB between its last two uses. That is so if it is there now, and the
 * lines between those uses lie in fewer pages than the TLB has entries, at the density of those listed so far. */
static bool stayed_in_tlb(const Warmer *warmer, const ArrayFill *tlb, unsigned state) {
    size_t entries = (size_t)tlb->tags->sets * tlb->tags->ways;
    size_t lines = reuse_class_limit(reuse_class((UsedLine){.state = state}));
    size_t density = max_u64(warmer->listed_lines / warmer->pages.count, 1);
    return tlb->wanted > 0 && lines != SIZE_MAX && min_u64(lines / density, warmer->pass->mmu.pages.now) <= entries;
}

/* Otherwise a page's entry is taken to have been read with the line. */
__attribute__((noinline)) static PageOffer offer_page(Warmer *warmer, uint64_t line, uint32_t physical, unsigned state,
                                                      Offer *offer) {
    Mmu *mmu = &warmer->pass->mmu;
    Side side = state & LINE_IS_CODE ? SIDE_FETCH : SIDE_DATA;
    if (mmu->tlbs[side].is_free)
        return OFFERED_WITH_ENTRY;
    uint64_t page = line >> (mmu->pages.page_shift - LINE_SHIFT);
    uint32_t frame = physical >> (mmu->pages.page_shift - LINE_SHIFT);
    array_fill_tag(&warmer->tlbs[side], page, frame + 1);
    array_fill_tag(&warmer->second_level, page, frame + 1);
    if (stayed_in_tlb(warmer, last_tlb(warmer, side), state))
        return OFFERED_TO_TLB;
    if (mmu->has_extra_step)
        offer_entry(warmer, page_table_extra_entry(frame, page), offer);
    if (page / ENTRIES_IN_LINE == warmer->last_entries)
        return OFFERED_WITH_ENTRY;
    warmer->last_entries = page / ENTRIES_IN_LINE;
    bool is_new;
    offer_entry(warmer, page_table_entry(page_table_node(&mmu->pages, page, 0, &is_new), page, 0), offer);
    return OFFERED_WITH_ENTRY;
}

/* A first level is left to the replay. */
static unsigned levels_that_lacked(const SeenPage *page, uint64_t bit) {
    return FIRST_LEVELS | !!(page->missed[0] & bit) << LEVEL_L2 | !!(page->missed[1] & bit) << LEVEL_L3;
}

/* Translates the lines, last first, and leaves out those that a later piece has listed. Short loops let the host
 * overlap its misses. */
static void make_offer(Warmer *warmer, const uint64_t *lines, const uint8_t *states, size_t count, Offer *offer) {
    /* A page that has stayed in the TLB was walked at some time before that filled. */
    PageOffer enough = last_tlb(warmer, SIDE_DATA)->wanted > 0 ? OFFERED_TO_TLB : OFFERED_WITH_ENTRY;
    uint32_t indices[LINES_AT_ONCE];
    for (size_t i = count; i-- > 0;) {
        bool is_code = states[i] & LINE_IS_CODE;
        SeenPage *page = page_of(warmer, lines[i], is_code);
        indices[i] = page - warmer->pages.items;
        uint8_t *offered = &page->offered[is_code ? SIDE_FETCH : SIDE_DATA];
        if (UNLIKELY(*offered < enough))
            *offered = offer_page(warmer, lines[i], page->first_line, states[i], offer);
    }
    SeenPage *pages = warmer->pages.items;
    UsedLine used[LINES_AT_ONCE];
    bool is_first[LINES_AT_ONCE];
    for (size_t i = count; i-- > 0;) {
        SeenPage *page = &pages[indices[i]];
        uint64_t bit = UINT64_C(1) << lines[i] % PAGE_LINES;
        is_first[i] = !(page->listed & bit);
        page->listed |= bit;
        unsigned other_side = 1 << (states[i] & LINE_IS_CODE ? LEVEL_L1D : LEVEL_L1I);
        used[i] = (UsedLine){page->first_line + lines[i] % PAGE_LINES, states[i],
                             UNLIKELY(page->replayed & bit) ? levels_that_lacked(page, bit) : other_side};
    }
    size_t end = offer->count;
    for (size_t i = count; i-- > 0;) {
        offer->items[end] = used[i];
        end += is_first[i];
    }
    warmer->listed_lines += end - offer->count;
    offer->count = end;
}

/* Code may be too small ever to fill its cache and TLB, so those take only what comes while others have room. */
static bool has_room(const Warmer *warmer) {
    for (Level level = LEVEL_L1D; level < LEVEL_MEMORY; level++)
        if (warmer->caches[level].wanted > 0)
            return true;
    return !warmer->pass->mmu.tlbs[SIDE_DATA].is_free && last_tlb(warmer, SIDE_DATA)->wanted > 0;
}

bool warmer_add(Warmer *warmer, const LineList *lines) {
    Offer offer;
    offer.count = 0;
    for (size_t end = lines->numbers.count; end > 0 && has_room(warmer);) {
        size_t count = min_u64(end, LINES_AT_ONCE);
        end -= count;
        make_offer(warmer, lines->numbers.items + end, lines->states + end, count, &offer);
        offer_to_caches(warmer, &offer);
    }
    return has_room(warmer);
}

/* They take only the room that is left, as the oldest lines. */
static void add_prefetched_lines(Warmer *warmer) {
    if (warmer->caches[LEVEL_L2].wanted <= 0 && warmer->caches[LEVEL_L3].wanted <= 0)
        return;
    PrefetchGuess guesses[SIDE_COUNT];
    bool has_any = false;
    for (Side side = 0; side < SIDE_COUNT; side++)
        has_any |= prefetch_guess_make(&guesses[side], &warmer->pass->caches, side);
    Offer offer;
    offer.count = 0;
    for (size_t i = 0; has_any && i < warmer->pages.count; i++) {
        const SeenPage *page = &warmer->pages.items[i];
        uint64_t lines = prefetch_guess_lines(&guesses[page->is_code ? SIDE_FETCH : SIDE_DATA], page->listed);
        for (; lines; lines &= lines - 1)
            offer.items[offer.count++] =
                (UsedLine){page->first_line + __builtin_ctzll(lines), LINE_NEW, .not_for = FIRST_LEVELS};
        if (offer.count >= LINES_AT_ONCE)
            offer_to_caches(warmer, &offer);
    }
    offer_to_caches(warmer, &offer);
}

static void fill_third_level(Warmer *warmer) {
    ArrayFill *filling = &warmer->caches[LEVEL_L3];
    Cache *second = &warmer->pass->caches.caches[LEVEL_L2];
    Cache *third = &warmer->pass->caches.caches[LEVEL_L3];
    third_level_order(&warmer->third_level, &warmer->kept[LEVEL_L3].lines, second, warmer->depth.reuses);
    filling->wanted = INT64_MAX;
    filling->reach = line_reach(cache_bytes(second) + cache_bytes(third));
    array_fill_lines(filling, third, LEVEL_L3,
                     (UsedSpan){warmer->third_level.lines.items, warmer->third_level.lines.count});
}

static void replay_policies(const Warmer *warmer) {
    Hierarchy *hierarchy = &warmer->pass->caches;
    uint64_t bytes_above = 0;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        Cache *cache = &hierarchy->caches[level];
        size_t depth = warmer->depth.lines[level];
        PolicyPast past = {
            .start = depth - min_u64(warmer->miss_count, depth),
            .next_line = warmer->kept[level].next_line,
            .phase = warmer->depth.phase,
            .bytes_above = level < LEVEL_L2 ? 0 : bytes_above,
            .level = level,
            .misses = warmer->miss_count,
            .is_cut = warmer->caches[level].wanted <= 0,
            .can_be_dirty = can_be_dirty(cache, level),
            .makes_guesses = warmer->depth.guesses_repeats,
        };
        if (cache->policy)
            policy_replay(cache, &warmer->kept[level].lines, past);
        if (cache->lines)
            bytes_above = cache_bytes(cache);
    }
}

void warmer_replay(Warmer *warmer, AccessPass *pass, const LineMiss *misses, size_t count) {
    static const CorecastAccessKind KINDS[] = {
        [USE_LOAD] = CORECAST_LOAD, [USE_STORE] = CORECAST_STORE, [USE_FETCH] = CORECAST_FETCH};
    for (const LineMiss *miss = misses; miss < misses + count; miss++) {
        uint64_t address = (uint64_t)miss->use >> USE_BITS << LINE_SHIFT;
        bool is_fetch = miss->use & USE_FETCH;
        Cause cause = {&warmer->events, is_fetch ? address : miss->pc, .side = is_fetch ? SIDE_FETCH : SIDE_DATA};
        warmer->events.count = 0;
        uint64_t physical = mmu_translate(&pass->mmu, &cause, address).address;
        unsigned bytes = min_u64(1U << pass->caches.caches[cause.side].line_shift, LINE_BYTES);
        for (unsigned part = 0; part < LINE_BYTES; part += bytes)
            hierarchy_access(&pass->caches, &cause, KINDS[miss->use % (1 << USE_BITS)], physical + part, bytes);
    }
    /* So that everything was filled long ago. */
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        pass->caches.caches[level].fills += FILL_WINDOW;
    for (Side side = 0; side < SIDE_COUNT; side++)
        pass->mmu.tlbs[side].fills += FILL_WINDOW;
}

void warmer_finish(Warmer *warmer) {
    if (warmer->depth.guesses_prefetches)
        add_prefetched_lines(warmer);
    if (warmer->kept[LEVEL_L3].is_wanted && !warmer->pass->caches.caches[LEVEL_L3].policy)
        fill_third_level(warmer);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        array_fill_end_cache(&warmer->caches[level], &warmer->pass->caches.caches[level]);
    replay_policies(warmer);
    warmer_replay(warmer, warmer->pass, warmer->misses, warmer->miss_count);
}

void warmer_free(Warmer *warmer) {
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        array_fill_free(&warmer->caches[level]);
        free(warmer->kept[level].lines.items);
    }
    for (Side side = 0; side < SIDE_COUNT; side++)
        array_fill_free(&warmer->tlbs[side]);
    array_fill_free(&warmer->second_level);
    map_free(&warmer->groups);
    map_free(&warmer->entry_lines);
    free(warmer->page_places.items);
    free(warmer->pages.items);
    third_level_order_free(&warmer->third_level);
    free(warmer->events.items);
}
