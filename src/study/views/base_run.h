/* The space's base core, simulated as a study's designs were, so that a report can say what they gain over it. */
#pragma once

#include "base/error.h"

#include <jansson.h>

/* Adds its metrics and objectives to `figures`, by name. Adds nothing where the study already compares with that core
 * (it has it as a design, or is sampled), or has an outside evaluator. It never runs a plugin, and fails rather than
 * take long or use a workload that no longer gives the study's results. */
bool simulate_base_core(const char *study, size_t threads, json_t *figures, Error *error);
