/* The designs that a search by model weighs for its next batch, and their order by a score. */
#pragma once

#include "base/map.h"
#include "study/space/design.h"
#include "study/space/random_order.h"
#include "study/trials.h"

#include <stddef.h>

/* Remembers what a search works out again and again for the same designs. Area and power take tens of microseconds,
 * and each batch weighs a thousand candidates. */

/* Starts zeroed. It serves one space. */
typedef struct {
    Map verdicts;
    Map places; /* of a design's known metrics, from 1 */
    ARRAY(double) known;
} Memo;

/* As design_is_allowed and design_known_metrics. The memo may be NULL. */
bool memo_is_allowed(Memo *memo, const Design *design);
void memo_known_metrics(Memo *memo, const Design *design, Metrics *metrics);
void memo_free(Memo *memo);

/* Designs that might be evaluated next: allowed, not yet tried, and none twice. */

/* Start one as `Candidates candidates = {.trials = trials}`; with no trials, tried designs are taken too. */
typedef struct {
    const Trials *trials;
    Memo *memo; /* or NULL */
    ARRAY(Design *) all;
    Map seen; /* hashes of the designs offered, whether taken or not */
} Candidates;

/* Takes a copy of an updated design, if it qualifies. */
bool candidates_add(Candidates *candidates, const Design *design);
/* The same, for a design that is known to be allowed. */
bool candidates_add_allowed(Candidates *candidates, const Design *design);
/* Adds up to `count` designs that differ from this one in one to three parameters, mostly by a step. */
void candidates_add_neighbours(Candidates *candidates, const Design *design, size_t count, Random *random);
/* Adds designs in the order until there are `count`, or fewer where the constraints exclude most. Gives whether the
 * order has ended. */
bool candidates_draw_on(Candidates *candidates, const Space *space, size_t count, RandomOrder *order);
bool candidates_draw(Candidates *candidates, const Space *space, size_t count, uint64_t seed);
/* The same with `most` as the count, except in a space that is too large to be drawn whole and has over eight axes.
 * Each design then costs more to predict and to list, and the sample is smaller in proportion. */
bool candidates_survey(Candidates *candidates, const Space *space, size_t most, uint64_t seed);
/* Adds up to `count` of another list's designs, from a random place on. */
void candidates_add_some(Candidates *candidates, const Candidates *from, size_t count, Random *random);
void candidates_free(Candidates *candidates);

static inline const Design *const *candidates_designs(const Candidates *candidates) {
    return (const Design *const *)candidates->all.items;
}

/* Candidates in order of a score. */

/* The indices from the highest score to the lowest, ties in their own order and NaN last; to be freed. */
size_t *order_by_score(const double *scores, size_t count);
/* The first index with the highest score. There is at least one. */
size_t highest_score(const double *scores, size_t count);
