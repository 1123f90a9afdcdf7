/* Tells from a few samples that a design cannot beat the best so far, so that a search need not finish it. */
#pragma once

#include "simulation/answer.h"
#include "study/trials.h"

/* Only with one workload, and one objective that needs nothing from the simulation but its speed. */
bool can_stop_early(const Space *space);

/* Of the feasible trials; infinite if there is none. */
double least_cost(const Trials *trials);

/* Whether the design's cost is above that, wherever its speed-up lies in the answer's interval. */
bool cannot_beat(const Design *design, const Answer *answer, double cost_to_beat);
/* The same, of a stored result, and false where the trial's space cannot tell. */
bool trial_cannot_beat(const Trial *trial, double cost_to_beat);
