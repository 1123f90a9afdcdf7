/* The files in presets/, which the build embeds. */
#pragma once

#include "base/error.h"

typedef struct {
    const char *name;
    const char *text;
} Preset;

/* In order of name, ending in a zeroed one. */
extern const Preset PRESETS[];

/* Ignores letter case. For an unknown name, the error gives the nearest. */
const Preset *preset_find(const char *name, Error *error);
/* Its one line of description, to be freed. */
char *preset_description(const Preset *preset);
