#include "machine/history/plugin/cache_plugins.h"

#include "base/memory.h"
#include "machine/history/plugin/guard.h"
#include "machine/history/plugin/library.h"
#include "machine/history/plugin/plugin.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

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
