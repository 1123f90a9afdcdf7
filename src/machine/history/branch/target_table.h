/* A set-associative table of branch targets: the BTB, and the indirect predictor's table. */
#pragma once

#include "machine/history/branch/tables.h"
#include "workload/isa/uop.h"

enum { KIND_BITS = 3 };

/* An entry keeps its branch's whole address, so that the usual hit is one comparison; a lookup heeds only the tag. */
typedef struct {
    uint64_t source; /* the address above the BranchKind; zero when the entry is empty */
    uint64_t target;
} TargetEntry;

/* Free `entries` when done. */
typedef struct {
    TargetEntry *entries;
    uint64_t tag_mask; /* in a source */
    uint32_t sets;
    uint32_t ways;
} TargetTable;

static inline TargetTable target_table_new(Setting entries, Setting ways) {
    uint32_t real_ways = min_u64(ways, entries);
    uint32_t sets = entries / real_ways;
    return (TargetTable){allocate_aligned((size_t)sets * real_ways, sizeof(TargetEntry)), 0, sets, real_ways};
}

/* The tag is this many bits of the address, from `lowest` up. */
static inline void target_table_set_tag(TargetTable *table, unsigned lowest, unsigned bits) {
    table->tag_mask = low_bits(bits) << lowest << KIND_BITS;
}

static inline uint64_t source_of(const Uop *branch) {
    return (branch->pc << KIND_BITS) + branch->branch;
}

static inline BranchKind kind_in(TargetEntry entry) {
    return entry.source & low_bits(KIND_BITS);
}

static inline TargetEntry *target_set(const TargetTable *table, uint64_t key) {
    return &table->entries[(size_t)table_slot(key, table->sets) * table->ways];
}

/* NULL on a miss. */
static inline TargetEntry *target_find(const TargetTable *table, TargetEntry *set, const Uop *branch) {
    for (TargetEntry *entry = set; entry < set + table->ways; entry++)
        if (!((entry->source ^ source_of(branch)) & table->tag_mask) && entry->source)
            return entry;
    return NULL;
}
