/* A design as a YAML core. */
#pragma once

#include "design/config.h"

#include <stdio.h>

/* Writes every parameter, so that config_load gives the same design wherever the file is put. */
void config_write(const Config *config, FILE *stream);
/* The same as a text, to be freed. */
char *config_to_yaml(const Config *config);
