/* The two cores of the learned engine: a network, and the analytic core with a correction. */
#pragma once

#include "machine/timing/core.h"

/* These have only create, destroy, run and counts. */
extern const CoreModel NETWORK_CORE, CORRECTED_CORE;

/* The core of the design's learned engine if it has one, and otherwise the analytic core. */
const CoreModel *chosen_core_model(const Config *config);
