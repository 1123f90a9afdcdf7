#include "machine/history/prefetch/prefetcher.h"

#include "design/config.h"
#include "machine/history/plugin/plugin.h"

#include <string.h>

#define NAMED(name, text) {text, &name##_prefetcher},
static const struct {
    const char *name;
    const CorecastPrefetcher *prefetcher;
} PREFETCHERS[] = {EACH_PREFETCHER(NAMED)};

const CorecastPrefetcher *prefetcher_find(const char *name, Error *error) {
    if (is_plugin_path(name))
        return plugin_prefetcher(name, error);
    for (size_t i = 0; i < COUNT_OF(PREFETCHERS); i++)
        if (strcmp(PREFETCHERS[i].name, name) == 0)
            return PREFETCHERS[i].prefetcher;
    error_set(error, "there is no prefetcher called '%s'", name);
    return NULL;
}
