/* A table of each instruction's last address and stride (Chen and Baer, IEEE Transactions on Computers 1995). It counts
 * in lines, so that a short stride runs as far ahead as a long one; a stride within a line is one line. */
#include "base/hash.h"
#include "base/memory.h"
#include "machine/history/prefetch/prefetcher.h"

enum { ENTRIES = 256, CONFIDENT = 1, MOST_CONFIDENCE = 3 };

typedef struct {
    uint64_t pc;
    uint64_t address;
    int64_t stride;
    int confidence;
} StrideEntry;

typedef struct {
    CorecastCacheShape shape;
    StrideEntry entries[ENTRIES];
} StridePrefetcher;

static void *create(const CorecastCacheShape *shape) {
    StridePrefetcher *self = allocate(1, sizeof *self);
    self->shape = *shape;
    return self;
}

/* A stride that has held for a while survives a jump, as at the end of a row or a page. */
static void learn(StrideEntry *entry, int64_t stride) {
    if (stride == entry->stride)
        entry->confidence += entry->confidence < MOST_CONFIDENCE;
    else if (entry->confidence > 0)
        entry->confidence--;
    else
        entry->stride = stride;
}

static size_t observe(void *state, const CorecastAccess *access, uint64_t addresses[CORECAST_MAX_PREFETCHES]) {
    StridePrefetcher *self = state;
    int64_t line = self->shape.line;
    StrideEntry *entry = &self->entries[hash_mix(access->pc) % ENTRIES];
    if (entry->pc != access->pc) {
        *entry = (StrideEntry){.pc = access->pc, .address = access->address};
        return 0;
    }
    int64_t stride = (int64_t)(access->address - entry->address);
    bool is_same_line = (access->address ^ entry->address) < (uint64_t)line;
    entry->address = access->address;
    if (is_same_line)
        return 0;
    if (stride > -line && stride < line)
        stride = stride < 0 ? -line : line;
    learn(entry, stride);
    if (entry->confidence < CONFIDENT)
        return 0;
    for (uint64_t i = 0; i < self->shape.prefetch_degree; i++)
        addresses[i] = access->address + (i + 1) * entry->stride;
    return self->shape.prefetch_degree;
}

const CorecastPrefetcher stride_prefetcher = {create, free, observe};
