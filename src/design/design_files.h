/* The files that a design comes from. */
#pragma once

#include "base/memory.h"
#include "design/config.h"

typedef ARRAY(char *) Paths;

/* These add only paths that are not there yet. A core's are its own and its bases', as far as they can be read. */
void paths_add(Paths *paths, const char *path);
void add_core_files(Paths *paths, const char *core);
void add_plugin_files(Paths *paths, const Config *config);
/* Changes whenever one of the files is saved. */
uint64_t paths_stamp(const Paths *paths);
void paths_free(Paths *paths);
