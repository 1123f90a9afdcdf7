/* The way that a search took: for each design, the one that it first came from, and why. Starts zeroed. */
#pragma once

#include "design/cause.h"
#include "study/findings.h"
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
} Leg;

typedef struct {
    ARRAY(Leg) legs;
    Map places; /* by design_hash, from 1 */
} Way;

/* False, and nothing is added, if the way has been to that trial before. */
bool way_add(Way *way, const Trial *from, const Trial *to, Reason reason);
bool way_has(const Way *way, const Design *design);
/* Tells the moves that led to a trial of the way, as remarks and as the key `way`. */
void way_tell(const Way *way, const Trial *end, Findings *findings);
void way_free(Way *way);
