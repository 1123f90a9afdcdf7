/* Where one design comes from, when it is simulated on its own: a core, the base of a study, or a pinned copy.
 *
 * Later edits of a core, its bases, its plugins or its delays do not change a pinned copy. The copies are files in
 * $XDG_CACHE_HOME/corecast/pins, named by their content, so a name stays valid after the process ends. */
#pragma once

#include "design/config.h"
#include "simulation/settings.h"

#include <jansson.h>

/* Exactly one is set. */
typedef struct {
    const char *core; /* as for config_load */
    const char *study;
    const char *pin; /* a name that pin_save gave */
} DesignSource;

/* Loading a pinned copy raises the warnings that were saved with it. */
bool design_source_load(DesignSource source, Config *design, Error *error);
/* Whether a design from that source depends on a file that could change, as only a preset without plugins does not. */
bool design_source_can_change(DesignSource source, const Config *design);
/* The core and the window that a study was run with. */
bool read_study_base(const char *path, Config *base, Window *window, Error *error);

/* Copies the design, with the warnings that loading it gave. Gives the copy's name, to be freed. */
char *pin_save(const Config *design, json_t *warnings, Error *error);
/* Whether the text has the form of such a name, and so cannot lead to another file. */
bool is_pin_name(const char *text);
