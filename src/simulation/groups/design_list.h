/* The designs of a fleet. */
#pragma once

#include "design/config.h"

enum { MOST_FLEET_DESIGNS = 32, MOST_FLEET_HISTORIES = 8 };

/* They are resolved, have the same core.cracking, and are within those limits. fleet_plan.h finds such lists. */
typedef struct {
    const Config *items[MOST_FLEET_DESIGNS];
    size_t count;
} DesignList;

static inline DesignList only_design(const Config *design) {
    return (DesignList){{design}, 1};
}
