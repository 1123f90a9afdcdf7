/* What --set does. */
#pragma once

#include "design/config.h"

/* Applies texts of the form KEY=VALUE as a new layer. Its errors are usage errors. */
bool config_override(Config *config, const char *const *settings, size_t count, Error *error);
/* For a core that has those settings already: no later layer's core.width will scale what they gave. */
void config_keep_overrides(Config *config, const char *const *settings, size_t count);
