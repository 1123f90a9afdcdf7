/* One point of a space. */
#pragma once

#include "base/math/random.h"
#include "study/space/space.h"

typedef struct {
    const Space *space;
    uint64_t *choices; /* for each axis, which of its values */
    Value *values;     /* for each column; the space owns the words */
} Design;

/* Starts on the first value of every axis. */
Design design_create(const Space *space);
Design design_copy(const Design *design);
void design_free(Design *design);

/* Works the values out, after the choices have changed. */
void design_update(Design *design);
/* These two set the choices, and update. A number is below the space's size; no two give the same design. */
void design_take_number(Design *design, uint64_t number);
void design_draw(Design *design, Random *random);
/* Of the choices. */
uint64_t design_hash(const Design *design);
/* Whether the space has the design, as far as can be told without evaluating it. */
bool design_is_allowed(const Design *design);

/* Of the constraints that the design breaks, the one settled by the fewest axes; or NULL. Without metrics, only
 * those that need no evaluation count. A design that a table lacks breaks the space's `in_table`. */
const Constraint *design_broken_constraint(const Design *design, const Metrics *metrics);
/* `metrics` may be NULL; those that need an evaluation are then NaN. */
Value design_evaluate(const Design *design, const Expression *expression, const Metrics *metrics);
/* Adds the space's `known` metrics: corecast's area and peak power, or a table's. NaN for an illegal design. */
void design_known_metrics(const Design *design, Metrics *metrics);
/* By the evaluator's `valid:`. */
bool design_is_valid(const Design *design, const Metrics *metrics);

/* The space's base with the design on top, not yet resolved. Fails where a derived value is out of range. */
bool design_configure(const Design *design, Config *config, Error *error);

/* The axes and derived parameters by key. */
json_t *design_to_json(const Design *design);
/* Moves the design to the point that design_to_json described. False if the space has no such point. */
bool design_from_json(Design *design, const json_t *object);
