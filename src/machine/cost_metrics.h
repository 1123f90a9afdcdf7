/* Area, power and energy under the names that users see. */
#pragma once

#include "machine/machine.h"

/* The metrics already hold the instructions, cycles and time. `little` is the little cores' part of the counts. */
void add_cost_metrics(Metrics *metrics, const MachineCounts *counts, const MachineCounts *little,
                      const Config *resolved);

/* add_cost_metrics on the counts' margins gives those of the energies. This sets the rest, which are no sums of
 * counts. All are margins of sampling alone: the models' own error is far larger. */
void correct_cost_margins(Metrics *margins, const Metrics *metrics);

/* Its share of `energy_j`. */
double structure_energy(const Metrics *metrics, Structure structure);
