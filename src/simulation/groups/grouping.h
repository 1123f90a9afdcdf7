/* Sorts many designs into groups, so that those with the most in common go together. */
#pragma once

#include "base/memory.h"
#include "machine/history/history_key.h"
#include "simulation/groups/design_list.h"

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
