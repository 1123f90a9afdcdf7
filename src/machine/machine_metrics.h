/* A machine's counts, costs and critical path, under the names that users see. */
#pragma once

#include "base/metrics.h"
#include "machine/machine.h"
#include "machine/timing/critical_path/critical_path.h"

/* Adds the counts, and what follows from them. */
void add_machine_metrics(Metrics *metrics, const MachineCounts *counts, const Config *resolved);

/* The metrics already hold the instructions, cycles and time. `little` is the little cores' part of the counts. */
void add_cost_metrics(Metrics *metrics, const MachineCounts *counts, const MachineCounts *little,
                      const Config *resolved);

/* add_cost_metrics on the counts' margins gives those of the energies. This sets the rest, which are no sums of
 * counts. All are margins of sampling alone: the models' own error is far larger. */
void correct_cost_margins(Metrics *margins, const Metrics *metrics);

/* Its share of `energy_j`. */
double structure_energy(const Metrics *metrics, Structure structure);

/* The critical path's counts, as the metrics critical_path.CAUSE. */

void add_critical_path_metrics(Metrics *metrics, const PathCounts *counts);
/* The same, scaled to sum to the metric `cycles`, which is at least 1. Estimates need that; exact counts do already. */
void add_path_summing_to(Metrics *metrics, PathCounts counts, Cycle cycles);
/* Adds their names, with meaningless values. */
void list_critical_path_metrics(Metrics *metrics);
/* NaN if the path was not traced. */
double critical_path_metric(const Metrics *metrics, PathCause cause);
