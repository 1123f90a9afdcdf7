/* Reading what --core and a space's `core:` name, and writing a design as a YAML core. */
#pragma once

#include "base/text/yaml_tree.h"
#include "design/config.h"

#include <stdio.h>

enum { CORE_FILE_VERSION = 1 };

/* Fills the whole configuration from a preset's name, a YAML file, or a gem5 or ChampSim configuration. NULL is the
 * preset `default`. */
bool config_load(Config *config, const char *core, Error *error);

/* The same for a value in the YAML file `file`: a CORE, whose path starts at that file's folder, or a mapping that is
 * itself a core. */
bool config_load_node(Config *config, const YamlNode *node, const char *file, Error *error);

/* As config_set_parameter for text written in `file`, where a relative path starts. It reads a table of delays. */
bool config_set_from_file(Config *config, const Parameter *parameter, const char *text, const char *file, Error *error);

/* A design as a YAML core. */

/* Writes every parameter, so that config_load gives the same design wherever the file is put. */
void config_write(const Config *config, FILE *stream);
/* The same as a text, to be freed. */
char *config_to_yaml(const Config *config);
