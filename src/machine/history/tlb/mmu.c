#include "machine/history/tlb/mmu.h"

static const uint64_t NO_PAGE = UINT64_MAX;

static void tlb_init(Tlb *tlb, const TlbConfig *config) {
    tag_array_init(&tlb->tags, config->entries, config->ways);
    tlb->filled_by = allocate((size_t)tlb->tags.sets * tlb->tags.ways, sizeof *tlb->filled_by);
    tlb->is_free = !config->entries;
    for (size_t i = 0; i < RECENT_PAGES; i++)
        tlb->recent[i].page = NO_PAGE;
}

void mmu_init(Mmu *mmu, const Config *config, Hierarchy *caches) {
    tlb_init(&mmu->tlbs[SIDE_FETCH], &config->itlb);
    tlb_init(&mmu->tlbs[SIDE_DATA], &config->dtlb);
    tag_array_init(&mmu->second_level, config->stlb.entries, config->stlb.ways);
    for (size_t level = 0; level < MAX_WALK_LEVELS; level++)
        tag_array_init(&mmu->walk_caches[level], config->walk.cache_entries, config->walk.cache_entries);
    page_table_init(&mmu->pages, &config->memory);
    mmu->caches = caches;
    mmu->levels = config->walk.levels;
    mmu->has_second_level = config->stlb.entries > 0;
    mmu->has_extra_step = config->walk.extra_step;
    mmu->has_walk_caches = config->walk.cache_entries > 0;
}

void mmu_free(Mmu *mmu) {
    for (Side side = 0; side < SIDE_COUNT; side++) {
        tag_array_free(&mmu->tlbs[side].tags);
        free(mmu->tlbs[side].filled_by);
    }
    tag_array_free(&mmu->second_level);
    for (size_t level = 0; level < MAX_WALK_LEVELS; level++)
        tag_array_free(&mmu->walk_caches[level]);
    page_table_free(&mmu->pages);
}

static void read_entry(Mmu *mmu, const Cause *cause, uint64_t address, bool leads_to_new_page) {
    hierarchy_access(mmu->caches, cause, CORECAST_WALK, address, sizeof(uint64_t));
    if (leads_to_new_page)
        add_event(cause, EVENT_PAGE_FAULT);
}

/* Climbs to the lowest table whose place is known (the root's always is), then reads an entry of each on the way down.
 */
static void walk(Mmu *mmu, const Cause *cause, uint64_t page, unsigned level, bool leads_to_new_page) {
    bool is_new;
    uint32_t node = page_table_node(&mmu->pages, page, level, &is_new);
    bool is_known = level + 1 == mmu->levels;
    if (!is_known && mmu->has_walk_caches)
        tag_array_use(&mmu->walk_caches[level], 0, node + 1, &is_known);
    if (!is_known)
        walk(mmu, cause, page, level + 1, is_new);
    read_entry(mmu, cause, page_table_entry(node, page, level), leads_to_new_page);
}

static void handle_miss(Mmu *mmu, const Cause *cause, const RecentPage *missed, bool is_new) {
    bool is_found = false;
    if (mmu->has_second_level)
        tag_array_use(&mmu->second_level, missed->page, missed->tag, &is_found);
    add_event(cause, EVENT_TLB_MISS)->found = is_found;
    if (!is_found)
        walk(mmu, cause, missed->page, 0, is_new);
    if (!is_found && mmu->has_extra_step)
        read_entry(mmu, cause, page_table_extra_entry(missed->tag - 1, missed->page), is_new);
    add_event(cause, EVENT_TLB_FILL);
    mmu->counts.misses[cause->side]++;
    mmu->counts.walks += !is_found;
}

Translation mmu_translate(Mmu *mmu, const Cause *cause, uint64_t address) {
    Tlb *tlb = &mmu->tlbs[cause->side];
    uint64_t page = address >> mmu->pages.page_shift;
    RecentPage *recent = &tlb->recent[page % RECENT_PAGES];
    bool is_new = false;
    if (recent->page != page)
        *recent = (RecentPage){.page = page,
                               .tag = page_table_frame(&mmu->pages, page, cause->side == SIDE_FETCH, &is_new) + 1};
    Translation translation = {.address = mmu_physical(mmu, recent, address)};
    if (tlb->is_free)
        return translation;

    bool hit;
    recent->slot = tag_array_use(&tlb->tags, page, recent->tag, &hit);
    if (hit) {
        translation.age = fill_age(tlb->fills, tlb->filled_by[recent->slot]);
    } else {
        tlb->filled_by[recent->slot] = tlb->fills++;
        handle_miss(mmu, cause, recent, is_new);
    }
    return translation;
}
