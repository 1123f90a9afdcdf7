/* From a user's C file to a loaded shared library, through a cache under $XDG_CACHE_HOME/corecast/plugins. */
#pragma once

#include "base/error.h"
#include "corecast/component.h"

/* A cache component's `create` is given nothing that tells one plugin from another. So each library is built with a
 * function for each kind, corecast_hooked_KIND, that calls back through its variable corecast_hook_KIND. */
typedef struct {
    void *(*create)(void *context, const CorecastCacheShape *shape);
    void *context;
} CreateHook;

/* `source` is an absolute path. `name`, which must last, is how a crash while loading refers to it. Gives a handle for
 * dlsym, and what hash_headers_and_options gives. Any number of processes may do this at once. */
void *library_open(const char *source, const char *name, uint64_t *headers_hash, Error *error);
/* The source with all that it includes, as one text that names no other file. To be freed. */
char *library_preprocess(const char *source, Error *error);
