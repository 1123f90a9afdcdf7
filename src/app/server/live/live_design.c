#include "app/server/live/live_design.h"

#include "app/server/kept_warnings.h"
#include "app/server/live/pin.h"
#include "app/server/reply.h"
#include "design/core_file.h"
#include "design/presets.h"
#include "study/setup.h"

bool read_study(const char *path, Config *base, Window *window, Error *error) {
    Store *store = store_open_to_read(path, error);
    if (!store)
        return false;
    Setup setup;
    bool is_read = setup_restore(&setup, store, error);
    if (is_read) {
        *base = *setup.base;
        *window = setup.simulation.window;
    }
    setup_free(&setup);
    store_close(store);
    return is_read;
}

bool load_base(DesignRequest design, Config *config, Error *error) {
    if (design.pin)
        return pin_load(design.pin, config, error);
    return design.base->kind == FILE_CORE ? config_load(config, design.base->path, error)
                                          : read_study(design.base->path, config, &(Window){0}, error);
}

/* A study may come from anyone, so a plugin that it names runs only if the server was given that too. */
static bool check_plugins(const ServedFiles *shelf, const char *study, const Config *config, Error *error) {
    char text[SETTING_TEXT];
    for (size_t i = 0; parameter_at(i); i++)
        if (is_plugin_path(config_text(config, parameter_at(i), text)) && !served_files_has_plugin(shelf, text))
            return FAIL(error, "%s names the plugin %s; to run it, start 'corecast serve' again with that file too",
                        study, text);
    return true;
}

bool apply_changes(const ServedFiles *shelf, DesignRequest design, Config *config, Error *error) {
    config_begin_layer(config);
    const char *key;
    json_t *value;
    json_object_foreach(design.set, key, value) {
        const ShelvedFile *plugin = served_files_find(shelf, FILE_PLUGIN, json_string_value(value));
        if (!config_set(config, key, plugin ? plugin->path : json_string_value(value), error))
            return false;
    }
    return design.pin || design.base->kind == FILE_CORE || check_plugins(shelf, design.base->path, config, error);
}

static bool comes_from_files(DesignRequest design, const Config *config) {
    Paths paths = {0};
    add_plugin_files(&paths, config);
    bool has_files = paths.count;
    paths_free(&paths);
    return has_files || design.pin || design.base->kind != FILE_CORE || !preset_find(design.base->path, &(Error){0});
}

static json_t *pin(const LiveRequest *request, json_t *warnings, Error *error) {
    Config config;
    warnings_keep_in(warnings);
    bool is_loaded =
        load_base(request->design, &config, error) && apply_changes(request->shelf, request->design, &config, error);
    warnings_stop_keeping();
    Config resolved = config;
    if (!is_loaded || !config_resolve(&resolved, error))
        return NULL;
    if (!comes_from_files(request->design, &config))
        return json_object();
    char *name = pin_save(&config, warnings, error);
    json_t *line = name ? json_pack("{ss}", "pin", name) : NULL;
    free(name);
    return line;
}

void pin_design(const void *request) {
    Error error;
    json_t *warnings = json_array();
    reply_with(pin(request, warnings, &error), &error);
    json_decref(warnings);
}
