/* JSON as simulators write it. */
#pragma once

#include "base/error.h"

#include <jansson.h>

/* The document that the text starts with. NaN and Infinity become null. */
json_t *load_lenient_json(const char *text, Error *error);
