/* What sampling needs to know of a ChampSim trace. Each answer takes a pass over it, and is kept in the disk cache. */
#pragma once

#include "workload/checkpoints/checkpoints.h"

/* Counts its instructions, but no more than `most`. */
bool trace_count(const Workload *trace, uint64_t most, uint64_t *instructions, Error *error);
/* A thinned recording of a part of it, under the trace's name. If the trace ends before the part starts, the recording
 * is empty and has no checkpoints. Warns if the trace is cut short. */
Workload *trace_thinned(const Workload *trace, Drawing drawing, Error *error);
