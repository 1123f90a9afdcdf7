/* Arithmetic on a machine's counts. */
#pragma once

#include "machine/machine.h"

enum { COUNTERS = sizeof(MachineCounts) / sizeof(uint64_t) };

/* Every member of the counts is a 64-bit counter. */
typedef union {
    MachineCounts named;
    uint64_t each[COUNTERS];
} Counters;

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
