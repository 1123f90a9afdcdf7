#include "machine/history/plugin/plugin.h"

#include "base/memory.h"
#include "base/system/folder.h"
#include "machine/history/plugin/guard.h"
#include "machine/history/plugin/library.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/stat.h>

static pthread_mutex_t loading_lock = PTHREAD_MUTEX_INITIALIZER;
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
    pthread_mutex_lock(&loading_lock);
    Plugin *plugin = find_by_name(name) ?: add_name(path, name, error);
    pthread_mutex_unlock(&loading_lock);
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

typedef void *Create(const CorecastCacheShape *shape);

/* One kind of component in one plugin. */
typedef struct {
    const char *path;
    Create *create;
    void (*destroy)(void *state);
    const void *users_table;
    union {
        CorecastReplacement replacement;
        CorecastPrefetcher prefetcher;
    } table;
} Guarded;

/* Room for an overeager prefetcher to overrun its array, so that it is told so rather than crashing. */
enum { PREFETCH_ROOM = 64 * CORECAST_MAX_PREFETCHES };

typedef struct {
    const Guarded *component;
    void *state;
    uint32_t ways;
    uint64_t addresses[PREFETCH_ROOM];
} Instance;

static void *create(void *context, const CorecastCacheShape *shape) {
    Instance *self = allocate(1, sizeof *self);
    self->component = context;
    self->ways = shape->ways;
    if (!self->component->create)
        return self;
    guard_enter(self->component->path, "create");
    self->state = self->component->create(shape);
    if (!self->state)
        guard_fail("returned NULL");
    guard_leave();
    return self;
}

static void destroy(void *state) {
    Instance *self = state;
    guard_enter(self->component->path, "destroy");
    if (self->component->destroy)
        self->component->destroy(self->state);
    guard_leave();
    free(self);
}

static void touch(void *state, uint32_t set, uint32_t way, const CorecastAccess *access) {
    const Instance *self = state;
    const CorecastReplacement *policy = self->component->users_table;
    guard_enter(self->component->path, "touch");
    policy->touch(self->state, set, way, access);
    guard_leave();
}

static uint32_t victim(void *state, uint32_t set, const CorecastAccess *access) {
    const Instance *self = state;
    const CorecastReplacement *policy = self->component->users_table;
    guard_enter(self->component->path, "victim");
    uint32_t way = policy->victim(self->state, set, access);
    if (way >= self->ways)
        guard_fail("returned way %u, but the cache has ways 0 to %u", way, self->ways - 1);
    guard_leave();
    return way;
}

static size_t observe(void *state, const CorecastAccess *access, uint64_t addresses[CORECAST_MAX_PREFETCHES]) {
    Instance *self = state;
    const CorecastPrefetcher *prefetcher = self->component->users_table;
    guard_enter(self->component->path, "observe");
    size_t count = prefetcher->observe(self->state, access, self->addresses);
    if (count > CORECAST_MAX_PREFETCHES)
        guard_fail("returned %zu prefetches; the most is %d", count, CORECAST_MAX_PREFETCHES);
    guard_leave();
    memcpy(addresses, self->addresses, count * sizeof *addresses);
    return count;
}

/* The first caller's component stays in the library's hook for good. */
static const Guarded *keep(const Plugin *plugin, const char *hook_name, Guarded component) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    CreateHook *hook = dlsym(plugin->library, hook_name);
    pthread_mutex_lock(&lock);
    if (!hook->context)
        *hook = (CreateHook){create, memcpy(allocate(1, sizeof component), &component, sizeof component)};
    pthread_mutex_unlock(&lock);
    return hook->context;
}

const CorecastReplacement *plugin_replacement(const char *path, Error *error) {
    const Plugin *plugin = plugin_load(path, error);
    const CorecastReplacement *users = plugin ? plugin_table(plugin, "corecast_replacement", error) : NULL;
    if (!users || !plugin_has(plugin, users->touch, "corecast_replacement.touch", error) ||
        !plugin_has(plugin, users->victim, "corecast_replacement.victim", error))
        return NULL;
    CorecastReplacement table = {dlsym(plugin->library, "corecast_hooked_replacement"), destroy, touch, victim};
    Guarded component = {plugin->path, users->create, users->destroy, users, {.replacement = table}};
    return &keep(plugin, "corecast_hook_replacement", component)->table.replacement;
}

const CorecastPrefetcher *plugin_prefetcher(const char *path, Error *error) {
    const Plugin *plugin = plugin_load(path, error);
    const CorecastPrefetcher *users = plugin ? plugin_table(plugin, "corecast_prefetcher", error) : NULL;
    if (!users || !plugin_has(plugin, users->observe, "corecast_prefetcher.observe", error))
        return NULL;
    CorecastPrefetcher table = {dlsym(plugin->library, "corecast_hooked_prefetcher"), destroy, observe};
    Guarded component = {plugin->path, users->create, users->destroy, users, {.prefetcher = table}};
    return &keep(plugin, "corecast_hook_prefetcher", component)->table.prefetcher;
}
