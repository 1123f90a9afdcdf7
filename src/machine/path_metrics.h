/* The critical path's counts, as the metrics critical_path.CAUSE. */
#pragma once

#include "base/metrics.h"
#include "machine/timing/critical_path/critical_path.h"

void add_critical_path_metrics(Metrics *metrics, const PathCounts *counts);
/* The same, scaled to sum to the metric `cycles`, which is at least 1. Estimates need that; exact counts do already. */
void add_path_summing_to(Metrics *metrics, PathCounts counts, Cycle cycles);
/* Adds their names, with meaningless values. */
void list_critical_path_metrics(Metrics *metrics);
/* NaN if the path was not traced. */
double critical_path_metric(const Metrics *metrics, PathCause cause);
