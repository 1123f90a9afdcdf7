/* A design's metrics over all of a space's workloads: their weighted means, and with several, each one's own. */
#pragma once

#include "base/metrics.h"
#include "study/space/space.h"

/* Adds their names, with meaningless values: those of `run`, then workload1.ipc and so on. */
void list_combined_metrics(const Space *space, Metrics *metrics);
/* `each` has one for each workload. */
Metrics combine_metrics(const Space *space, const Metrics each[]);
