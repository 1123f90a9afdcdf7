/* Arithmetic on a machine's counts. */
#pragma once

#include "machine/machine.h"

#include <math.h>
#include <string.h>

enum { COUNTERS = sizeof(MachineCounts) / sizeof(uint64_t) };

/* Every member of the counts is a 64-bit counter. */
typedef union {
    MachineCounts named;
    uint64_t each[COUNTERS];
} Counters;

static inline uint64_t counts_at(const MachineCounts *counts, size_t counter) {
    uint64_t value;
    memcpy(&value, (const char *)counts + counter * sizeof value, sizeof value);
    return value;
}

static inline bool counter_is_of_path(size_t counter) {
    return counter - offsetof(MachineCounts, path) / sizeof(uint64_t) < CAUSE_COUNT;
}

/* An estimated rate as a count, which is never below zero. */
static inline uint64_t scaled_count(double per_instruction, uint64_t instructions) {
    return per_instruction > 0 ? (uint64_t)llround(per_instruction * (double)instructions) : 0;
}

static inline void counts_add(MachineCounts *sum, MachineCounts more) {
    Counters total = {*sum};
    Counters added = {more};
    for (size_t i = 0; i < COUNTERS; i++)
        total.each[i] += added.each[i];
    *sum = total.named;
}

static inline void counts_take_away(MachineCounts *sum, MachineCounts part) {
    Counters rest = {*sum};
    Counters taken = {part};
    for (size_t i = 0; i < COUNTERS; i++)
        rest.each[i] -= taken.each[i];
    *sum = rest.named;
}

static inline double counts_cpi(const MachineCounts *counts) {
    return (double)later(counts->core.cycles, 1) / (double)counts->instructions;
}
