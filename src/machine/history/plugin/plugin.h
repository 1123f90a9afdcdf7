/* Users' C files. Each is loaded once and stays for the life of the process, so that all designs of a study see the
 * same code, even if the file is changed or removed. Safe from any thread. Errors begin "plugin PATH: ". */
#pragma once

#include "base/error.h"
#include "base/names.h"
#include "corecast/component.h"

typedef struct Plugin {
    char *path; /* as the user first gave it */
    char *real_path;
    Names names;           /* the absolute paths by which it has been asked for */
    uint64_t headers_hash; /* of the user's headers and compiler options */
    void *library;
    struct Plugin *next;
} Plugin;

Plugin *plugin_load(const char *path, Error *error);

/* The table of functions that the plugin defines under this name. */
void *plugin_table(const Plugin *plugin, const char *symbol, Error *error);
/* Checks that one of a table's functions is set. */
bool plugin_has(const Plugin *plugin, bool is_set, const char *function, Error *error);

/* A user's replacement policy or prefetcher, behind a table that guards each call and checks each answer. */

const CorecastReplacement *plugin_replacement(const char *path, Error *error);
const CorecastPrefetcher *plugin_prefetcher(const char *path, Error *error);
