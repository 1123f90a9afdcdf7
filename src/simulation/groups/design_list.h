/* The designs of a group. */
#pragma once

#include "design/config.h"

enum { MOST_GROUP_DESIGNS = 32, MOST_GROUP_HISTORIES = 8 };

/* They are resolved, have the same core.cracking, and are within those limits. group_plan.h finds such lists. */
typedef struct {
    const Config *items[MOST_GROUP_DESIGNS];
    size_t count;
} DesignList;

static inline DesignList only_design(const Config *design) {
    return (DesignList){{design}, 1};
}
