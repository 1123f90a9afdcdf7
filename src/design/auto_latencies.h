/* Latencies and pipeline depths that follow from the structures' sizes, the node and the clock. */
#pragma once

#include "design/config.h"

/* Sizes, widths and lines are already resolved, and times are cycles. */
bool resolve_auto_latencies(Config *config, Error *error);
