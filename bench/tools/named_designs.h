#pragma once

#include "design/core_file.h"
#include "require.h"
#include "simulation/groups/grouping.h"

#include <string.h>

/* Each name is a core and then any settings, as in golden-cove,l2.replacement=srrip. The designs must fit in one group.
 */
static inline DesignList named_designs(char **names, size_t count) {
    static Config configs[MOST_GROUP_HISTORIES];
    require(count <= COUNT_OF(configs), &(Error){.message = "too many designs"});
    DesignList designs = {.count = count};
    Error error;
    for (size_t i = 0; i < count; i++) {
        require(config_load(&configs[i], strsep(&names[i], ","), &error), &error);
        while (names[i]) {
            const char *key = strsep(&names[i], "=");
            require(names[i], &(Error){.message = "a setting has no value"});
            require(config_set(&configs[i], key, strsep(&names[i], ","), &error), &error);
        }
        require(config_resolve(&configs[i], &error), &error);
        designs.items[i] = &configs[i];
    }
    return designs;
}
