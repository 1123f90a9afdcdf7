/* The stage widths and units of a resolved design. */
#pragma once

#include "design/config.h"

#include <jansson.h>

/* Two lines, each of which starts with the prefix. */
void print_widths(const Config *resolved, const char *prefix);
/* As the objects `widths` and `units`. */
void json_add_widths(json_t *results, const Config *resolved);
