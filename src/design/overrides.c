#include "design/overrides.h"

#include "base/memory.h"
#include "design/widths.h"

#include <string.h>

/* To be freed. */
static char *key_of(const char *setting) {
    int length = (int)strcspn(setting, "=");
    while (length && setting[length - 1] == ' ')
        length--;
    return format_text("%.*s", length, setting);
}

static bool apply_setting(const char *setting, Config *config, Error *error) {
    const char *equals = strchr(setting, '=');
    if (!equals)
        return FAIL(error, "'%s' is not of the form KEY=VALUE", setting);
    char *key = key_of(setting);
    bool is_set = config_set(config, key, equals + 1 + strspn(equals + 1, " "), error);
    free(key);
    return is_set;
}

bool config_override(Config *config, const char *const *settings, size_t count, Error *error) {
    config_begin_layer(config);
    for (size_t i = 0; i < count; i++) {
        if (!apply_setting(settings[i], config, error)) {
            error->is_usage = true;
            return FAIL_AT(error, "--set");
        }
    }
    return true;
}

void config_keep_overrides(Config *config, const char *const *settings, size_t count) {
    for (size_t i = 0; i < count; i++) {
        Error unknown;
        char *key = key_of(settings[i]);
        const Parameter *parameter = parameter_find(key, &unknown);
        if (parameter)
            widths_keep(config, parameter);
        free(key);
    }
}
