/* Designs that compete on one simulation, in as few passes over the workload as they allow. */
#pragma once

#include "simulation/simulation.h"

/* The designs are resolved, as is `base`, which has fixed the samples. One that is clearly slower than another takes
 * fewer samples, and one that cannot be simulated gets an answer with no metrics. False only if the progress cancels
 * it. Free the answers either way. */
bool simulate_designs(Simulation *simulation, const Config *base, const Config *designs, size_t count,
                      Progress progress, Answer answers[]);
