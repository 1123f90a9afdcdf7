/* What a reader must know to make sense of a study's figures: the core that it varies, and what was simulated. */
#pragma once

#include "study/setup.h"

/* docs/guides/workbench.md describes the JSON. It is null for an outside evaluator, whose conditions are its own. */
json_t *describe_conditions(const Setup *setup, const Space *space);
/* It is null for the whole run. */
json_t *describe_window(Window window);

/* Moves the design to the point that is the space's base core. False if no point is exactly that core. */
bool design_take_base(Design *design);
