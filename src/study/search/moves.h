/* Random moves between the allowed designs of a space. */
#pragma once

#include "study/space/steps.h"

/* Changes one ordered axis and, in a pruned space, goes on until that leads to another design that is kept. False if
 * it leads to none; the design is then undefined. It may break a constraint. */
bool move_along(Design *design, size_t axis, Direction direction, uint64_t stride);
/* To a design drawn from those allowed. False if many draws find none. */
bool move_anywhere(Design *design, Random *random);
/* The paper's random perturbation: one parameter by one step. Where no step is allowed, as among a table's scattered
 * rows, it goes to the nearest of some designs drawn at random. False if there is nowhere to go. */
bool move_at_random(Design *design, Random *random);
