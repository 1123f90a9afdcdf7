/* The two cores of the learned engine: a network, and the analytic core with a correction. */
#pragma once

#include "machine/timing/core.h"

/* These have none of the functions for a chip. */
extern const CoreModel NETWORK_CORE, CORRECTED_CORE;

/* The core of the design's learned engine if it has one, and otherwise the analytic core. */
const CoreModel *chosen_core_model(const Config *config);
