/* SMARTS on a whole recording or a trace: caches and predictors see every instruction, and short, evenly spaced units
 * are timed. If the interval is too wide, another pass takes as many units as the first shows to be needed. */
#pragma once

#include "simulation/answer.h"
#include "simulation/settings.h"

/* The design is resolved. `period` is the units' spacing, or 0 to have it chosen, and is left as the last one used.
 * If the units would have to lie end to end, the answer's stage is STAGE_SIMULATING: simulate it whole. */
bool smarts_run(const Workload *workload, const SimulationSettings *settings, const Config *design, uint64_t *period,
                Observer observer, Answer *answer, Error *error);
