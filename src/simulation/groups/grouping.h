/* Sorts many designs into fleets, so that those with the most in common go together. */
#pragma once

#include "base/memory.h"
#include "machine/history/history_key.h"
#include "simulation/groups/design_list.h"

typedef struct {
    size_t design; /* the caller's number for it */
    bool is_alone; /* it can be in no fleet with another */
    Setting cracking;
    HistoryHashes history;
    uint64_t history_bytes;
} FleetEntry;

FleetEntry fleet_entry(size_t design, const Config *resolved);

typedef ARRAY(size_t) FleetEnds;

/* Reorders the entries, and gives where each fleet ends. Their number is a multiple of `shares` where it can be, to
 * keep so many threads busy. */
FleetEnds fleet_plan(FleetEntry *entries, size_t count, size_t shares);
