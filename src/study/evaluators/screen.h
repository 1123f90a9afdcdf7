/* corecast as the cheap stand-in for an outside evaluator. */
#pragma once

#include "simulation/settings.h"
#include "study/evaluator.h"

/* The space as the built-in simulator should see it. It shares the space's memory, and is not to be freed. */
Space screen_view(const Space *space);
Evaluator *screen_open(const Space *space, const SimulationSettings *settings, Error *error);
