/* Pruning, after Navada et al.: of designs with the same clock and the same delays in cycles, only the largest can be
 * the fastest. A space asks for it with `prune: true`. */
#pragma once

#include "study/space/design.h"

/* An ordered axis of something that costs delay and relieves the critical path as it grows. */
bool is_resource_axis(const Space *space, size_t axis);

/* Whether some resource can grow with no delay changed and no constraint broken. False unless the space prunes. */
bool design_is_dominated(const Design *design);
/* Grows the resources, going round from axis `first`, until the design is not dominated. */
void design_outgrow(Design *design, size_t first);
