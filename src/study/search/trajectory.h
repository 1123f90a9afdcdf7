/* The designs that a search has visited: for each, the one that it was first reached from, and why. Starts zeroed. */
#pragma once

#include "design/cause.h"
#include "study/exploration.h"
#include "study/trials.h"

typedef enum { WHY_START, WHY_RANDOM, WHY_CROSSOVER, WHY_MOST_CRITICAL, WHY_LEAST_CRITICAL } Why;

typedef struct {
    Why why;
    PathCause cause; /* these two are for a guided move */
    double share;
} Reason;

typedef struct {
    const Trial *trial;
    const Trial *from; /* NULL at a start */
    Reason reason;
    size_t number; /* of designs that the search had seen, with this one */
} Visit;

typedef struct {
    ARRAY(Visit) visits;
    Map places; /* by design_hash, from 1 */
} Trajectory;

/* False, and nothing is added, if the search has visited that trial before. */
bool trajectory_add(Trajectory *trajectory, const Trial *from, const Trial *to, Reason reason);
bool trajectory_has(const Trajectory *trajectory, const Design *design);
/* Reports the moves that led to a visited trial, as remarks and under the JSON key `way`. */
void trajectory_report(const Trajectory *trajectory, const Trial *end, Findings *findings);
void trajectory_free(Trajectory *trajectory);
