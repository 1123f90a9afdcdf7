/* The built-in simulator as an evaluator. */
#pragma once

#include "simulation/simulation.h"
#include "study/evaluator.h"

/* Opens the space's workloads. Where one is sampled, every design gets the samples that the space's own core needs, and
 * outcomes gain cpi_low, cpi_high, samples, and the speedup over that core with speedup_low and speedup_high. */
Evaluator *simulator_open(const Space *space, const SimulationSettings *settings, Error *error);

/* Adds what the simulator's results depend on. */
bool simulator_list_facts(const Space *space, Simulation *const *simulations, Facts *facts, Error *error);
