/* Sorts many designs into groups, so that those with the most in common go together. */
#pragma once

#include "base/memory.h"
#include "design/config.h"
#include "machine/history/history_key.h"

enum { MOST_GROUP_DESIGNS = 32, MOST_GROUP_HISTORIES = 8 };

/* The designs of a group. They are resolved, have the same core.cracking, and are within those limits. group_plan finds
 * such lists. */
typedef struct {
    const Config *items[MOST_GROUP_DESIGNS];
    size_t count;
} DesignList;

static inline DesignList only_design(const Config *design) {
    return (DesignList){{design}, 1};
}

typedef struct {
    size_t design; /* the caller's number for it */
    bool is_alone; /* it can be in no group with another */
    Setting cracking;
    HistoryHashes history;
    uint64_t history_bytes;
} GroupEntry;

GroupEntry group_entry(size_t design, const Config *resolved);

typedef ARRAY(size_t) GroupEnds;

/* Reorders the entries, and gives where each group ends. Their number is a multiple of `shares` where it can be, to
 * keep so many threads busy. */
GroupEnds group_plan(GroupEntry *entries, size_t count, size_t shares);
