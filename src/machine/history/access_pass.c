#include "machine/history/access_pass.h"

/* How far a wrong path is followed into the instruction cache: about what is fetched before a branch resolves. */
enum { WRONG_PATH_BYTES = 32 };

/* Where the pass has got to in a batch. */
typedef struct {
    AccessPass *pass;
    const Uop *uops;
    BatchHistory *result;
    const uint16_t *access;
} PassCursor;

bool access_pass_init(AccessPass *pass, const Config *config, Error *error) {
    mmu_init(&pass->mmu, config, &pass->caches);
    store_log_init(&pass->stores, &config->core);
    pass->follows_wrong_path = config->core.wrong_path;
    pass->has_page_traps = config->memory.page_traps;
    return hierarchy_init(&pass->caches, config, error);
}

void access_pass_free(AccessPass *pass) {
    hierarchy_free(&pass->caches);
    mmu_free(&pass->mmu);
    store_log_free(&pass->stores);
}

/* Any access, however rare its kind. Gives false, leaving no events, if it was a plain hit on a line of that age. */
__attribute__((noinline)) static bool access_fully(AccessPass *pass, const Cause *cause, CorecastAccessKind kind,
                                                   uint64_t address, unsigned size, uint16_t *age) {
    EventList *events = cause->events;
    size_t first_event = events->count;
    const Cache *cache = &pass->caches.caches[cause->side];
    uint64_t line_mask = (1U << cache->line_shift) - 1;
    bool was_unasked = false;
    while (size) {
        unsigned part = min_u64(size, (~address & line_mask) + 1);
        Translation translation = mmu_translate(&pass->mmu, cause, address);
        int32_t slot = cache_find(cache, translation.address);
        was_unasked |= slot != NO_SLOT && cache->lines[slot].is_unasked;
        /* Only a miss waits for a translation under way: a line that is here has been used, so its page is known. */
        if (translation.age && slot == NO_SLOT)
            add_event(cause, EVENT_TLB_PENDING)->age = translation.age;
        hierarchy_access(&pass->caches, cause, kind, translation.address, part);
        address += part;
        size -= part;
    }
    const MemoryEvent *event = &events->items[first_event];
    if (events->count > first_event + 1 || event->kind != EVENT_DEMAND || event->found != cause->side)
        return true;
    if (cause->side == SIDE_FETCH && event->age && was_unasked)
        return true;
    *age = event->age;
    events->count = first_event;
    return false;
}

/* A hit on one line of a plain first-level cache, in a page that the TLB has. Notes where they are. */
__attribute__((noinline)) static bool find_plain_hit(AccessPass *pass, Side side, uint64_t address, unsigned size) {
    Cache *cache = &pass->caches.caches[side];
    uint64_t line = address >> cache->line_shift;
    const RecentPage *page = mmu_recent_page(&pass->mmu, side, address);
    if (!cache->is_plain || (side == SIDE_FETCH && cache->prefetcher) ||
        (address + size - 1) >> cache->line_shift != line || !page)
        return false;
    int32_t slot = cache_find(cache, mmu_physical(&pass->mmu, page, address));
    if (slot == NO_SLOT)
        return false;
    uint32_t tlb_tag = pass->mmu.tlbs[side].tags.tags[page->slot];
    pass->recent[side][line % RECENT_LINES] = (RecentLine){line + 1, slot, cache->tags.tags[slot], page->slot, tlb_tag};
    return true;
}

/* The common case, which the caller counts. Gives the line, or NULL with nothing changed. */
ALWAYS_INLINE CacheLine *access_quickly(AccessPass *pass, Side side, uint64_t address, unsigned size, bool has_tlb) {
    Cache *cache = &pass->caches.caches[side];
    TagArray *tlb = &pass->mmu.tlbs[side].tags;
    const RecentLine *recent = &pass->recent[side][(address >> cache->line_shift) % RECENT_LINES];
    bool is_there = recent->line == ((address + size - 1) >> cache->line_shift) + 1 &&
                    cache->tags.tags[recent->slot] == recent->tag &&
                    (!has_tlb || tlb->tags[recent->tlb_slot] == recent->tlb_tag);
    if (UNLIKELY(!is_there) && !find_plain_hit(pass, side, address, size))
        return NULL;
    CacheLine *line = &cache->lines[recent->slot];
    if (side == SIDE_FETCH && UNLIKELY(line->is_unasked))
        return NULL;
    if (has_tlb)
        tag_array_touch(tlb, recent->tlb_slot);
    tag_array_touch(&cache->tags, recent->slot);
    return line;
}

__attribute__((noinline)) static void access_data_fully(AccessPass *pass, const Uop *uop, uint16_t index,
                                                        BatchHistory *result) {
    UopHistory *outcome = &result->outcomes[index];
    Cause cause = {&result->events, uop->pc, index, SIDE_DATA};
    uint64_t pages = pass->mmu.pages.new_pages;
    if (access_fully(pass, &cause, uop->op == OP_LOAD ? CORECAST_LOAD : CORECAST_STORE, uop->address, uop->size,
                     &outcome->fill_age))
        outcome->flags |= OUTCOME_DATA_EVENTS;
    if (pass->has_page_traps && pass->mmu.pages.new_pages > pages)
        outcome->flags |= OUTCOME_TRAP;
}

/* The rest of a quick access, in a cache with a prefetcher. */
ALWAYS_INLINE void prefetch_after_hit(AccessPass *pass, const Uop *uop, uint16_t index, CacheLine *line,
                                      BatchHistory *result) {
    Cache *cache = &pass->caches.caches[LEVEL_L1D];
    uint64_t physical = (uint64_t)(cache->tags.tags[line - cache->lines] - 1) << cache->line_shift;
    CorecastAccess access = {physical | (uop->address & ((1U << cache->line_shift) - 1)), uop->pc,
                             uop->op == OP_LOAD ? CORECAST_LOAD : CORECAST_STORE, true, line->is_prefetched};
    cache->counts.useful_prefetches += line->is_prefetched;
    line->is_prefetched = false;
    line->is_unasked = false;
    UopHistory *outcome = &result->outcomes[index];
    Cause cause = {&result->events, uop->pc, index, SIDE_DATA};
    if (hierarchy_prefetch_after_hit(&pass->caches, &cause, &access, outcome->fill_age)) {
        outcome->flags |= OUTCOME_DATA_EVENTS;
        outcome->fill_age = 0;
    }
}

ALWAYS_INLINE void access_each(PassCursor *cursor, uint16_t end, bool has_tlb, bool has_prefetcher) {
    AccessPass *pass = cursor->pass;
    Cache *cache = &pass->caches.caches[LEVEL_L1D];
    const Uop *uops = cursor->uops;
    BatchHistory *result = cursor->result;
    const uint16_t *access = cursor->access;
    for (size_t index; (index = *access) < end; access++) {
        const Uop *uop = &uops[index];
        uint64_t address = uop->address;
        unsigned size = uop->size;
        CacheLine *line = access_quickly(pass, SIDE_DATA, address, size, has_tlb);
        if (LIKELY(line)) {
            result->outcomes[index].fill_age = fill_age(cache->fills, line->fill);
            line->is_dirty |= uop->op == OP_STORE;
            if (has_prefetcher)
                prefetch_after_hit(pass, uop, index, line, result);
        } else {
            access_data_fully(pass, uop, index, result);
            cache->counts.accesses--; /* it has counted itself */
        }
        if (uop->op == OP_LOAD)
            store_log_match(&pass->stores, address, size, &result->outcomes[index]);
        else
            store_log_add(&pass->stores, address, size);
    }
    cache->counts.accesses += access - cursor->access;
    cursor->access = access;
}

/* Does the loads and stores before the µop. */
HOT_LOOP static void access_until(PassCursor *cursor, uint16_t end) {
    bool has_tlb = !cursor->pass->mmu.tlbs[SIDE_DATA].is_free;
    if (cursor->pass->caches.caches[LEVEL_L1D].prefetcher)
        access_each(cursor, end, has_tlb, true);
    else if (has_tlb)
        access_each(cursor, end, true, false);
    else
        access_each(cursor, end, false, false);
}

/* Whether the wrong path behind a branch misses in the instruction cache, and where. It stops at a page that the TLB
 * lacks. */
static bool find_wrong_path_miss(AccessPass *pass, const Misprediction *branch, uint64_t *physical) {
    const Cache *cache = &pass->caches.caches[LEVEL_L1I];
    uint64_t last = branch->predicted_pc + WRONG_PATH_BYTES * (branch->redirect == REDIRECT_EXECUTE);
    for (uint64_t line = branch->predicted_pc >> cache->line_shift; line <= last >> cache->line_shift; line++) {
        const RecentPage *page = mmu_recent_page(&pass->mmu, SIDE_FETCH, line << cache->line_shift);
        if (!page)
            return false;
        *physical = mmu_physical(&pass->mmu, page, line << cache->line_shift);
        if (cache_find(cache, *physical) == NO_SLOT)
            return true;
    }
    return false;
}

/* Fetches that hit touch nothing that loads and stores do, so the two run apart until a fetch goes further. */
HOT_LOOP static void run_lists(PassCursor cursor, const UopLists *lists, const Misprediction *branch,
                               const Misprediction *end) {
    AccessPass *pass = cursor.pass;
    const uint16_t *block = lists->blocks.indices;
    for (;;) {
        uint16_t after_branch = branch < end ? (uint16_t)(branch->uop + 1) : END_OF_LIST;
        for (; *block < after_branch; block++) {
            cursor.result->outcomes[*block].flags |= OUTCOME_NEW_BLOCK;
            if (UNLIKELY(!access_quickly(pass, SIDE_FETCH, cursor.uops[*block].pc, 1, true)))
                break;
            pass->caches.caches[LEVEL_L1I].counts.accesses++;
        }
        bool is_block = *block < after_branch;
        uint64_t physical = 0;
        if (!is_block && branch < end && !find_wrong_path_miss(pass, branch++, &physical))
            continue;
        uint16_t index = is_block ? *block++ : after_branch;
        access_until(&cursor, index);
        if (index == END_OF_LIST)
            return;
        Cause cause = {&cursor.result->events, cursor.uops[index].pc, index, SIDE_FETCH};
        uint16_t age;
        if (!is_block)
            hierarchy_fetch_wrong_path(&pass->caches, &cause, physical);
        if (!is_block || access_fully(pass, &cause, CORECAST_FETCH, cause.pc, 1, &age))
            cursor.result->outcomes[index].flags |= OUTCOME_FETCH_EVENTS;
    }
}

void access_pass_run(AccessPass *pass, const UopBatch *batch, const UopLists *lists, BatchHistory *result) {
    /* A branch that ends the batch has no µop to hang its wrong path on. */
    size_t followed = pass->follows_wrong_path ? result->misprediction_count : 0;
    if (followed && result->mispredictions[followed - 1].uop + 1U == batch->count)
        followed--;
    uint32_t stores_before = pass->stores.count;
    run_lists((PassCursor){pass, batch->uops, result, lists->accesses.indices}, lists, result->mispredictions,
              result->mispredictions + followed);
    uint32_t stores = pass->stores.count - stores_before;
    pass->store_count += stores;
    pass->loads += lists->accesses.count - stores;
}
