/* Steps along a space's axes, by value rather than by the order in which a list was typed, and the pruning that they
 * allow. */
#pragma once

#include "study/space/design.h"

typedef enum { STEP_DOWN = -1, STEP_UP = 1 } Direction;

/* Whether the axis holds only numbers, so that it has an order. */
bool is_ordered_axis(const Space *space, size_t axis);
/* Moves to the next value of an ordered axis, and updates the design. False at the axis's end. */
bool design_step(Design *design, size_t axis, Direction direction);
/* Up to `steps` of those. False if not even one can be taken. */
bool design_stride(Design *design, size_t axis, Direction direction, uint64_t steps);
/* One for a short axis. On a long one, single steps would get nowhere. */
uint64_t longest_stride(const Space *space, size_t axis);

/* Gives `design` the choices and values of `other`, which is of the same space. */
void design_assign(Design *design, const Design *other);
bool designs_are_equal(const Design *a, const Design *b);
/* False if the simulator would refuse the design. */
bool design_resolve(const Design *design, Config *config);

/* Pruning, after Navada et al.: of designs with the same clock and the same delays in cycles, only the largest can be
 * the fastest. A space asks for it with `prune: true`. */

/* An ordered axis of something that costs delay and relieves the critical path as it grows. */
bool is_resource_axis(const Space *space, size_t axis);

/* Whether some resource can grow with no delay changed and no constraint broken. False unless the space prunes. */
bool design_is_dominated(const Design *design);
/* Grows the resources, going round from axis `first`, until the design is not dominated. */
void design_outgrow(Design *design, size_t first);
