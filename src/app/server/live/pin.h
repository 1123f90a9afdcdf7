/* Copies of pinned designs, which later edits of a core, its bases, its plugins or its delays do not reach. They are
 * files in $XDG_CACHE_HOME/corecast/pins, named by their content, so a bookmark outlasts the server. */
#pragma once

#include "design/config.h"

#include <jansson.h>

enum { PIN_NAME_LENGTH = 16 };

/* Copies the design, with the warnings that loading it gave. Gives the copy's name, to be freed. */
char *pin_save(const Config *design, json_t *warnings, Error *error);
/* Whether the text has the form of such a name, and so cannot lead to another file. */
bool is_pin_name(const char *text);
/* Raises the warnings again. */
bool pin_load(const char *name, Config *design, Error *error);
