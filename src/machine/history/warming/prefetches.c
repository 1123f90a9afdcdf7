#include "machine/history/warming/prefetches.h"

#include "machine/history/tlb/page_table.h"
#include "workload/checkpoints/line_stack.h"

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

void guess_prefetches(const Hierarchy *hierarchy, const Cache *last, const uint8_t *states, Addresses *addresses) {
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
