/* Stops a study whose outside simulator has never worked, before it fails on every design. */
#pragma once

#include "study/store/store.h"

/* Puts a command's evaluator inside one that fails if the first few designs all do. Failures in a study that holds
 * nothing else are forgotten first, so that mending the simulator is enough. Other evaluators are left as they are. */
bool add_fail_fast(Evaluator **evaluator, const Space *space, Store *store, Error *error);
