/* Address translation: two levels of TLB, and page walks that go through the data cache. */
#pragma once

#include "machine/history/cache/hierarchy.h"
#include "machine/history/tlb/page_table.h"

enum { RECENT_PAGES = 1024, MAX_WALK_LEVELS = 6 };

typedef struct {
    uint64_t misses[SIDE_COUNT];
    uint64_t walks;
} TlbCounts;

/* Not part of the model: it spares the host a search for a page that it has translated lately. */
typedef struct {
    uint64_t page;
    uint32_t tag;  /* the frame + 1 */
    uint32_t slot; /* where the TLB had it then */
} RecentPage;

typedef struct {
    TagArray tags; /* indexed by page and tagged by frame + 1, which names the page as well and fits in 32 bits */
    uint32_t *filled_by;
    uint32_t fills;
    bool is_free;
    RecentPage recent[RECENT_PAGES];
} Tlb;

typedef struct {
    Tlb tlbs[SIDE_COUNT];
    TagArray second_level;
    TagArray walk_caches[MAX_WALK_LEVELS]; /* each knows where some tables of its level are */
    PageTable pages;
    Hierarchy *caches;
    unsigned levels;
    bool has_second_level;
    bool has_walk_caches;
    bool has_extra_step;
    TlbCounts counts;
} Mmu;

typedef struct {
    uint64_t address;
    uint16_t age; /* of the TLB's entry, on a hit */
} Translation;

void mmu_init(Mmu *mmu, const Config *config, Hierarchy *caches);
void mmu_free(Mmu *mmu);

/* Adds events on a miss. */
Translation mmu_translate(Mmu *mmu, const Cause *cause, uint64_t address);

/* The page, if it was translated lately and the TLB still has it. Nothing changes. */
static inline const RecentPage *mmu_recent_page(const Mmu *mmu, Side side, uint64_t address) {
    const Tlb *tlb = &mmu->tlbs[side];
    uint64_t page = address >> mmu->pages.page_shift;
    const RecentPage *recent = &tlb->recent[page % RECENT_PAGES];
    return recent->page == page && (tlb->is_free || tlb->tags.tags[recent->slot] == recent->tag) ? recent : NULL;
}

static inline uint64_t mmu_physical(const Mmu *mmu, const RecentPage *page, uint64_t address) {
    return address + ((page->tag - 1 - page->page) << mmu->pages.page_shift);
}
