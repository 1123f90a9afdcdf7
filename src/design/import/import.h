/* Other simulators' configurations. */
#pragma once

#include "design/config.h"

/* Whether the text is a gem5 config.ini or config.json, or a ChampSim configuration. */
bool is_foreign_config(const char *text);

/* Sets the configuration, which starts as the default, and warns of what the file has that is not modelled. */
bool config_import(Config *config, const char *path, const char *text, Error *error);
