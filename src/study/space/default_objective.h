/* What a space is ranked by when it names no objective: speed, in time. */
#pragma once

#include "study/space/space.h"

/* Adds it, unless the space has an objective. The space's metrics and formulas are compiled. */
bool add_default_objective(Space *space, Error *error);

/* Warns if the space's only objective counts cycles, although its designs differ in their clock. */
void warn_if_ranked_by_cycles(const Space *space);
