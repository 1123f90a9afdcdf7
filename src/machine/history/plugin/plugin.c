#include "machine/history/plugin/plugin.h"

#include "base/system/folder.h"
#include "machine/history/plugin/library.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/stat.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Plugin *loaded;

static bool open_library(Plugin *plugin, Error *error) {
    struct stat status;
    if (stat(plugin->real_path, &status) != 0 || !S_ISREG(status.st_mode))
        return FAIL(error, "is not a regular file");
    plugin->library = library_open(plugin->real_path, plugin->path, &plugin->headers_hash, error);
    if (!plugin->library)
        return false;
    const int *version = dlsym(plugin->library, "corecast_version");
    if (!version || (*version >= 1 && *version <= CORECAST_COMPONENT_VERSION))
        return true;
    error_set(error, "is written for version %d of the interface; this corecast knows up to version %d", *version,
              CORECAST_COMPONENT_VERSION);
    dlclose(plugin->library);
    return false;
}

static Plugin *find_or_add(const char *path, const char *real_path, Error *error) {
    for (Plugin *plugin = loaded; plugin; plugin = plugin->next)
        if (strcmp(plugin->real_path, real_path) == 0)
            return plugin;
    Plugin *plugin = allocate(1, sizeof *plugin);
    *plugin = (Plugin){.path = copy_text(path), .real_path = copy_text(real_path), .next = loaded};
    if (open_library(plugin, error))
        return loaded = plugin;
    error_locate(error, "plugin %s", path);
    free(plugin->path);
    free(plugin->real_path);
    free(plugin);
    return NULL;
}

static Plugin *find_by_name(const char *name) {
    Plugin *plugin = loaded;
    while (plugin && names_find(&plugin->names, name, 0) == plugin->names.count)
        plugin = plugin->next;
    return plugin;
}

static Plugin *add_name(const char *path, const char *name, Error *error) {
    char *real_path = realpath(path, NULL);
    if (!real_path) {
        error_set(error, "plugin %s: cannot read: %s", path, strerror(errno));
        return NULL;
    }
    Plugin *plugin = find_or_add(path, real_path, error);
    if (plugin)
        names_add(&plugin->names, name);
    free(real_path);
    return plugin;
}

Plugin *plugin_load(const char *path, Error *error) {
    char *name = absolute_path(path);
    pthread_mutex_lock(&lock);
    Plugin *plugin = find_by_name(name) ?: add_name(path, name, error);
    pthread_mutex_unlock(&lock);
    free(name);
    return plugin;
}

void *plugin_table(const Plugin *plugin, const char *symbol, Error *error) {
    void *table = dlsym(plugin->library, symbol);
    if (!table)
        error_set(error, "plugin %s: does not define %s", plugin->path, symbol);
    return table;
}

bool plugin_has(const Plugin *plugin, bool is_set, const char *function, Error *error) {
    return is_set || FAIL(error, "plugin %s: %s is not set", plugin->path, function);
}
