#include "study/design_source.h"

#include "base/hash.h"
#include "base/memory.h"
#include "base/system/atomic_file.h"
#include "base/system/folder.h"
#include "base/text/kept_warnings.h"
#include "base/text/text_file.h"
#include "design/core_file.h"
#include "design/design_files.h"
#include "design/presets.h"
#include "machine/history/plugin/library.h"
#include "study/setup.h"

#include <inttypes.h>
#include <string.h>

enum { PIN_NAME_LENGTH = 16 };

static char *name_for(const char *text) {
    return format_text("%0*" PRIx64, PIN_NAME_LENGTH, hash_bytes(text, strlen(text), 0));
}

/* Gives the path, to be freed. */
static char *store(const char *folder, const char *text, const char *ending, Error *error) {
    char *name = name_for(text);
    char *path = format_text("%s/%s%s", folder, name, ending);
    free(name);
    AtomicFile file;
    if (atomic_file_open(&file, path, error)) {
        fputs(text, file.stream);
        if (atomic_file_commit(&file, error))
            return path;
    }
    free(path);
    return NULL;
}

static bool copy_users_files(const char *folder, Config *design, Error *error) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char path[SETTING_TEXT];
        if (!is_users_file(parameter, config_text(design, parameter, path)))
            continue;
        bool is_table = parameter->takes_delay_table;
        char *source = absolute_path(path);
        char *text = is_table ? text_file_read(source, YAML_MOST_BYTES, error) : library_preprocess(source, error);
        char *copy = text ? store(folder, text, is_table ? ".yaml" : ".c", error) : NULL;
        bool is_copied = copy && config_set_parameter(design, parameter, copy, error);
        free(copy);
        free(text);
        free(source);
        if (!is_copied)
            return false;
    }
    return true;
}

static char *store_design(const char *folder, Config design, json_t *warnings, Error *error) {
    if (!copy_users_files(folder, &design, error))
        return NULL;
    char *yaml = config_to_yaml(&design);
    json_t *record = json_pack("{so sO}", "core", json_string_nocheck(yaml), "warnings", warnings);
    char *text = json_dumps(record, 0);
    char *path = text ? store(folder, text, ".json", error) : NULL;
    char *name = path ? name_for(text) : NULL;
    if (!text)
        error_set(error, "the path %s is not UTF-8", folder);
    free(path);
    free(text);
    json_decref(record);
    free(yaml);
    return name;
}

char *pin_save(const Config *design, json_t *warnings, Error *error) {
    char *folder = cache_folder("pins");
    if (!folder)
        error_set(error, "neither XDG_CACHE_HOME nor HOME is set");
    char *name = folder ? store_design(folder, *design, warnings, error) : NULL;
    if (!name)
        error_locate(error, "the design cannot be pinned");
    free(folder);
    return name;
}

bool is_pin_name(const char *text) {
    return strspn(text, "0123456789abcdef") == PIN_NAME_LENGTH && !text[PIN_NAME_LENGTH];
}

static bool pin_load(const char *name, Config *design, Error *error) {
    char *folder = cache_folder("pins");
    char *path = folder ? format_text("%s/%s.json", folder, name) : NULL;
    json_t *record = path ? json_load_file(path, 0, NULL) : NULL;
    const char *yaml = json_string_value(json_object_get(record, "core"));
    YamlNode root = {0};
    bool is_loaded = yaml ? yaml_tree_parse(&root, yaml, path, error) && config_load_node(design, &root, path, error)
                          : FAIL(error, "the pinned design's copy is no longer in the cache; unpin it");
    warnings_raise_again(json_object_get(record, "warnings"));
    yaml_tree_free(&root);
    json_decref(record);
    free(path);
    free(folder);
    return is_loaded;
}

bool read_study_base(const char *path, Config *base, Window *window, Error *error) {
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

bool design_source_load(DesignSource source, Config *design, Error *error) {
    if (source.pin)
        return pin_load(source.pin, design, error);
    return source.study ? read_study_base(source.study, design, &(Window){0}, error)
                        : config_load(design, source.core, error);
}

bool design_source_can_change(DesignSource source, const Config *design) {
    Paths paths = {0};
    add_plugin_files(&paths, design);
    bool has_files = paths.count;
    paths_free(&paths);
    return has_files || !source.core || !preset_find(source.core, &(Error){0});
}
