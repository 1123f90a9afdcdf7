/* The cores that an engine stands for. */
#pragma once

#include "machine/timing/core.h"

/* These have only create, destroy, run and counts. */
extern const CoreModel NETWORK_CORE, CORRECTED_CORE;

/* That of the design's engine, or else the analytic one. */
const CoreModel *chosen_core_model(const Config *config);
