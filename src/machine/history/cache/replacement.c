#include "machine/history/cache/replacement.h"

#include "design/config.h"
#include "machine/history/plugin/plugin.h"

#include <string.h>

#define NAMED(name) {#name, &name##_replacement},
static const struct {
    const char *name;
    const CorecastReplacement *policy;
} POLICIES[] = {EACH_REPLACEMENT(NAMED)};

const CorecastReplacement *replacement_find(const char *name, Error *error) {
    if (is_plugin_path(name))
        return plugin_replacement(name, error);
    for (size_t i = 0; i < COUNT_OF(POLICIES); i++)
        if (strcmp(POLICIES[i].name, name) == 0)
            return POLICIES[i].policy;
    error_set(error, "there is no replacement policy called '%s'", name);
    return NULL;
}
