#pragma once

#include "base/error.h"
#include "corecast/component.h"

/* Each is defined in the file of its name. */
#define EACH_REPLACEMENT(X) X(lru) X(plru) X(random) X(srrip) X(drrip) X(ship)

#define DECLARE_REPLACEMENT(name) extern const CorecastReplacement name##_replacement;
EACH_REPLACEMENT(DECLARE_REPLACEMENT)

/* The policy that a .replacement parameter names. */
const CorecastReplacement *replacement_find(const char *name, Error *error);
