/* What follows from a design for its chip as a whole. */
#pragma once

#include "design/config.h"

/* The little cores are the chip's last. */
typedef enum { KIND_MAIN, KIND_LITTLE, KIND_COUNT } KindOfCore;

/* The last cache below the first level, or LEVEL_MEMORY if there is none. */
static inline Level shared_level(const Config *config) {
    if (config->caches[LEVEL_L3].size)
        return LEVEL_L3;
    return config->caches[LEVEL_L2].size ? LEVEL_L2 : LEVEL_MEMORY;
}

static inline size_t hardware_threads(const Config *config) {
    const LittleConfig *little = &config->chip.little;
    return (config->cores - little->cores) * config->core.smt + little->cores * little->smt;
}

/* Gives the resolved design of a chip that has only the cores of one kind, of which there are some. */
Config config_of_kind(const Config *resolved, KindOfCore kind);

/* The last step of config_resolve. */
bool resolve_chip(Config *config, Error *error);
