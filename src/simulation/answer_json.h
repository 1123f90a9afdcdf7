/* An answer under the keys of `live --json`. */
#pragma once

#include "base/text/json_values.h"
#include "simulation/answer.h"
#include "simulation/settings.h"

/* The estimates and what they rest on; at the end, every metric too. */
json_t *answer_to_json(const Answer *answer, const SimulationSettings *settings);
/* The same, but only the metrics if they are exact. */
json_t *results_to_json(const Answer *answer, const SimulationSettings *settings);
