/* The ways of choosing which designs to evaluate. Each file methods/NAME.c defines the table NAME_methods, which ends
 * in a zeroed row. The build finds the files, so a new method needs only a new file, or a new row. */
#pragma once

#include "study/exploration.h"

#define NO_BUDGET UINT64_MAX
enum { USUAL_BUDGET = 1000 };

struct Method {
    const char *name;
    uint64_t default_budget;
    bool uses_seed;
    bool reads_trials; /* they are kept only then, since a sweep may have millions */
    /* Calls exploration_offer until that gives false, or nothing is left to offer. */
    void (*search)(Exploration *exploration);
};

/* NULL past the last. */
const Method *method_at(size_t index);
/* An unknown name is a usage error. */
const Method *method_find(const char *name, Error *error);
