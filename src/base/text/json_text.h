/* Any text in JSON, without loss. A path or a message need not be UTF-8, and is then a list of its bytes. */
#pragma once

#include <jansson.h>

/* NULL becomes null. */
json_t *text_to_json(const char *text);
/* To be freed; NULL if the value is no text. */
char *text_from_json(const json_t *value);
