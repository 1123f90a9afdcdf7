/* Tagged next-line prefetching (Smith, Computing Surveys 1982): a miss, or the first use of a prefetched line, asks for
 * the lines after it. */
#include "base/memory.h"
#include "machine/history/prefetch/prefetcher.h"

static void *create(const CorecastCacheShape *shape) {
    CorecastCacheShape *copy = allocate(1, sizeof *copy);
    *copy = *shape;
    return copy;
}

static size_t observe(void *state, const CorecastAccess *access, uint64_t addresses[CORECAST_MAX_PREFETCHES]) {
    const CorecastCacheShape *shape = state;
    if (access->hit && !access->hit_prefetched)
        return 0;
    uint64_t line_start = access->address & -(uint64_t)shape->line;
    for (uint64_t i = 0; i < shape->prefetch_degree; i++)
        addresses[i] = line_start + (i + 1) * shape->line;
    return shape->prefetch_degree;
}

const CorecastPrefetcher next_line_prefetcher = {create, free, observe};
