/* The commas of a list in brackets, one of which may be meant as part of a number: [512, 1,024] or [2,5GHz]. */
#pragma once

#include "base/text/yaml_tree.h"

#include <yaml.h>

/* Starts zeroed. */
typedef struct {
    size_t last_end;     /* of the item before, if that was plain text; else 0 */
    bool has_spaced;     /* a comma with a space after it */
    size_t after_joined; /* an item that a bare comma joins to digits; or 0 */
} Commas;

/* Of the list's last item so far, at the event that ends it. */
void commas_note(Commas *commas, const yaml_event_t *event, const YamlNode *list);
/* Warns where two values are the likelier meaning, and else fails and gives the line. */
bool commas_check(const Commas *commas, const YamlNode *list, const char *file, unsigned *line, Error *error);
