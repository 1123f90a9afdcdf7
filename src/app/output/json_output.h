/* What --json prints. */
#pragma once

#include "base/text/json.h"

void json_keep_warning(const char *message);
/* Prints the object on one line, with the warnings so far as `warnings` if there are any, and releases it. */
void json_print(json_t *value);
