/* Makes a recording from a ChampSim trace, or a thinned one from a whole one, in one pass. */
#pragma once

#include "workload/checkpoints/thinner.h"
#include "workload/record/record.h"

/* Of the options, it takes the output and those that govern thinning. Unless they say otherwise, a run of any length is
 * thinned. A trace that is cut short is an error. */
bool record_from_file(const char *source, const RecordOptions *options, void (*on_progress)(double fraction),
                      Error *error);
