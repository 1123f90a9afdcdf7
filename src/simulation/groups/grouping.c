#include "simulation/groups/grouping.h"

/* For the caches of one group, unless a single design's take more. */
static const uint64_t MOST_HISTORY_BYTES = 32 << 20;

GroupEntry group_entry(size_t design, const Config *resolved) {
    HistoryKey key;
    history_key_fill(&key, resolved);
    return (GroupEntry){
        .design = design,
        .cracking = resolved->core.cracking,
        .history = history_key_hashes(&key),
        .history_bytes = history_key_bytes(&key),
    };
}

static int compare_entries(const void *first, const void *second) {
    const GroupEntry *a = first;
    const GroupEntry *b = second;
    const uint64_t of_a[] = {a->is_alone,    a->cracking, a->history.prediction, a->history.first_levels,
                             a->history.all, a->design};
    const uint64_t of_b[] = {b->is_alone,    b->cracking, b->history.prediction, b->history.first_levels,
                             b->history.all, b->design};
    for (size_t i = 0; i < COUNT_OF(of_a); i++)
        if (of_a[i] != of_b[i])
            return of_a[i] < of_b[i] ? -1 : 1;
    return 0;
}

/* How many of the first entries can go together. */
static size_t group_length(const GroupEntry *entries, size_t most) {
    size_t histories = 1;
    uint64_t bytes = entries[0].history_bytes;
    for (size_t i = 1; i < most; i++) {
        if (entries[i].is_alone || entries[i].cracking != entries[0].cracking)
            return i;
        if (entries[i].history.all == entries[i - 1].history.all)
            continue;
        bytes += entries[i].history_bytes;
        if (++histories > MOST_GROUP_HISTORIES || bytes > MOST_HISTORY_BYTES)
            return i;
    }
    return most;
}

GroupEnds group_plan(GroupEntry *entries, size_t count, size_t shares) {
    GroupEnds ends = {0};
    if (!count)
        return ends;
    qsort(entries, count, sizeof *entries, compare_entries);
    size_t most = divide_up(count, divide_up(count, MOST_GROUP_DESIGNS * shares) * shares);
    for (size_t end = 0; end < count;) {
        end += group_length(entries + end, min_u64(most, count - end));
        *ARRAY_ADD(ends) = end;
    }
    return ends;
}
