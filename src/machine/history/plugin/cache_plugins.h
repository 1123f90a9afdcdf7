/* A user's replacement policy or prefetcher, behind a table that guards each call and checks each answer. */
#pragma once

#include "base/error.h"
#include "corecast/component.h"

const CorecastReplacement *plugin_replacement(const char *path, Error *error);
const CorecastPrefetcher *plugin_prefetcher(const char *path, Error *error);
