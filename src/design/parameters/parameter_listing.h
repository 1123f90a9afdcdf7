/* The table of parameters, described for other programs and for forms. */
#pragma once

#include "design/parameters/parameter.h"

#include <jansson.h>

/* Letter case aside. */
bool parameter_has_prefix(const Parameter *parameter, const char *prefix);
/* Separated by spaces; to be freed. Empty if the parameter relieves none. */
char *causes_relieved(const Parameter *parameter);
/* A list of those with the prefix, as `params --json` gives it. */
json_t *parameters_to_json(const char *prefix);
