#include "machine/history/warming/prefetch_guess.h"

#include "workload/checkpoints/line_stack.h"

static uint64_t show_run(const Cache *cache, void *prefetcher, Side side, uint64_t start, unsigned lines) {
    uint64_t end = start + (lines << LINE_SHIFT);
    uint64_t ahead = 0;
    CorecastAccess access = {start, start, .kind = side == SIDE_FETCH ? CORECAST_FETCH : CORECAST_LOAD};
    for (; access.address < end; access.address += 1U << cache->line_shift) {
        uint64_t asked[CORECAST_MAX_PREFETCHES];
        size_t count = cache->prefetcher->observe(prefetcher, &access, asked);
        for (size_t i = 0; i < count; i++)
            if (asked[i] >= end && (asked[i] - start) >> SMALL_PAGE_SHIFT == 0)
                ahead |= UINT64_C(1) << ((asked[i] - end) >> LINE_SHIFT);
    }
    return ahead;
}

bool prefetch_guess_make(PrefetchGuess *guess, const Hierarchy *hierarchy, Side side) {
    *guess = (PrefetchGuess){0};
    uint64_t any = 0;
    for (Level level = (Level)side; level != LEVEL_MEMORY; level = hierarchy->below[level]) {
        const Cache *cache = &hierarchy->caches[level];
        if (!cache->prefetcher)
            continue;
        void *prefetcher = cache->prefetcher->create(&cache->shape);
        for (unsigned lines = 2; lines <= LONGEST_SHOWN_RUN; lines++)
            any |= guess->ahead[lines] |=
                show_run(cache, prefetcher, side, (uint64_t)lines << hierarchy->page_shift, lines);
        cache->prefetcher->destroy(prefetcher);
    }
    return any;
}

uint64_t prefetch_guess_lines(const PrefetchGuess *guess, uint64_t used) {
    uint64_t fetched = 0;
    uint64_t starts = used & ~(used << 1);
    for (uint64_t ends = ~used & used << 1; ends; ends &= ends - 1, starts &= starts - 1) {
        unsigned end = __builtin_ctzll(ends);
        fetched |= guess->ahead[min_u64(end - __builtin_ctzll(starts), LONGEST_SHOWN_RUN)] << end;
    }
    return fetched & ~used;
}
