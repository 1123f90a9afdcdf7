#include "machine/history/shared/sharing.h"

#include "design/chip.h"

/* Between the numbers with which two threads start counting fills. */
enum { FILLS_APART = 1 << 23 };
enum { TRANSLATION_ARRAYS = SIDE_COUNT + 1 + MAX_WALK_LEVELS, CORE_ARRAYS = TRANSLATION_ARRAYS + 1 };

/* All but the caches'. */
static void list_core_arrays(History *history, TagArray *arrays[CORE_ARRAYS]) {
    Mmu *mmu = &history_accesses(history)->mmu;
    for (Side side = 0; side < SIDE_COUNT; side++)
        *arrays++ = &mmu->tlbs[side].tags;
    for (size_t level = 0; level < MAX_WALK_LEVELS; level++)
        *arrays++ = &mmu->walk_caches[level];
    *arrays++ = &mmu->second_level;
    *arrays = history_uop_cache(history);
}

void commons_init(Commons *commons, const Config *config) {
    *commons = (Commons){.level = shared_level(config)};
    page_table_init(&commons->pages, &config->memory);
}

void commons_free(Commons *commons) {
    page_table_free(&commons->pages);
}

static void share_cache(History *history, History *owner, Level level) {
    Cache *cache = &history_accesses(history)->caches.caches[level];
    cache_free(cache);
    *cache = history_accesses(owner)->caches.caches[level];
    cache->counts = (CacheCounts){0};
}

static void share_core(History *history, History *owner, Level shared) {
    for (Level level = LEVEL_L1I; level < shared; level++)
        share_cache(history, owner, level);
    TagArray *own[CORE_ARRAYS];
    TagArray *owners[CORE_ARRAYS];
    list_core_arrays(history, own);
    list_core_arrays(owner, owners);
    for (size_t i = 0; i < CORE_ARRAYS; i++) {
        tag_array_free(own[i]);
        *own[i] = *owners[i];
    }
    for (Side side = 0; side < SIDE_COUNT; side++) {
        Tlb *tlb = &history_accesses(history)->mmu.tlbs[side];
        free(tlb->filled_by);
        tlb->filled_by = history_accesses(owner)->mmu.tlbs[side].filled_by;
    }
    branch_unit_share(history_branch_unit(history), history_branch_unit(owner));
}

void commons_join(Commons *commons, History *history, History *first_of_chip, History *first_of_core) {
    AccessPass *pass = history_accesses(history);
    if (first_of_chip && commons->level != LEVEL_MEMORY)
        share_cache(history, first_of_chip, commons->level);
    if (first_of_core)
        share_core(history, first_of_core, commons->level);
    uint32_t fills = commons->members++ * (uint32_t)FILLS_APART;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        pass->caches.caches[level].fills = fills;
    for (Side side = 0; side < SIDE_COUNT; side++)
        pass->mmu.tlbs[side].fills = fills;
}

void commons_leave(const Commons *commons, History *history, const History *first_of_chip,
                   const History *first_of_core) {
    AccessPass *pass = history_accesses(history);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        if (level == commons->level ? first_of_chip : first_of_core)
            pass->caches.caches[level] = (Cache){0};
    if (!first_of_core)
        return;
    TagArray *arrays[CORE_ARRAYS];
    list_core_arrays(history, arrays);
    for (size_t i = 0; i < CORE_ARRAYS; i++)
        *arrays[i] = (TagArray){0};
    for (Side side = 0; side < SIDE_COUNT; side++)
        pass->mmu.tlbs[side].filled_by = NULL;
}

void commons_lend(const Commons *commons, History *history) {
    AccessPass *pass = history_accesses(history);
    TagArray *arrays[CORE_ARRAYS];
    list_core_arrays(history, arrays);
    for (size_t i = 0; i < CORE_ARRAYS; i++)
        arrays[i]->uses = commons->uses;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        pass->caches.caches[level].tags.uses = commons->uses;
    pass->mmu.pages = commons->pages;
}

void commons_take_back(Commons *commons, History *history) {
    AccessPass *pass = history_accesses(history);
    TagArray *arrays[CORE_ARRAYS];
    list_core_arrays(history, arrays);
    for (size_t i = 0; i < CORE_ARRAYS; i++)
        commons->uses = max_u64(commons->uses, arrays[i]->uses);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        commons->uses = max_u64(commons->uses, pass->caches.caches[level].tags.uses);
    commons->pages = pass->mmu.pages;
    pass->mmu.pages = (PageTable){0};
}
