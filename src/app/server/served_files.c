#include "app/server/served_files.h"

#include "base/system/file_identity.h"
#include "base/text/json.h"
#include "base/text/kept_warnings.h"
#include "design/core_file.h"
#include "design/overrides.h"
#include "design/presets.h"
#include "study/space/mix_text.h"
#include "study/store/store.h"
#include "study/store/study_file.h"
#include "study/views/views.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static const char *const CORE_ENDINGS[] = {".yaml", ".yml", ".json", ".ini"};

const ServedFile *served_files_find(const ServedFiles *served, FileKind kind, const char *name) {
    for (const ServedFile *file = served->files.items; name && file < served->files.items + served->files.count; file++)
        if (file->kind == kind && strcmp(json_string_value(file->name), name) == 0)
            return file;
    return NULL;
}

bool served_files_has_plugin(const ServedFiles *served, const char *path) {
    for (size_t i = 0; i < served->files.count; i++)
        if (served->files.items[i].kind == FILE_PLUGIN && is_same_file(served->files.items[i].path, path))
            return true;
    return false;
}

static ServedFile *put(ServedFiles *served, FileKind kind, const char *path) {
    for (size_t i = 0; i < served->files.count; i++)
        if (served->files.items[i].kind == kind && strcmp(served->files.items[i].path, path) == 0)
            return &served->files.items[i];
    ServedFile *file = ARRAY_ADD(served->files);
    *file = (ServedFile){kind, copy_text(path), .name = json_any_text(path)};
    return file;
}

static bool is_database(const char *path) {
    static const char MAGIC[] = "SQLite format 3";
    char start[sizeof MAGIC] = "";
    FILE *stream = fopen(path, "rbe");
    bool is_read = stream && fread(start, sizeof start, 1, stream) == 1;
    if (stream)
        fclose(stream);
    return is_read && memcmp(start, MAGIC, sizeof MAGIC) == 0;
}

static bool is_named_as_core(const char *path) {
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < COUNT_OF(CORE_ENDINGS); i++)
        if (strcasecmp(ending, CORE_ENDINGS[i]) == 0)
            return true;
    return false;
}

static bool add_study(ServedFiles *served, const char *path, Error *error) {
    Store *store = store_open_to_read(path, error);
    if (!store)
        return false;
    store_close(store);
    put(served, FILE_STUDY, path);
    return true;
}

static bool add_core(ServedFiles *served, const char *core, Error *error) {
    Config config;
    if (!config_load(&config, core, error))
        return false;
    put(served, FILE_CORE, core);
    return true;
}

/* It is made ready now, once, so that each run is a fork away. */
static bool add_workload(ServedFiles *served, const char *path, Error *error) {
    ServedFile *file = put(served, FILE_WORKLOAD, path);
    if (file->simulation)
        return true;
    file->warnings = json_array();
    warnings_keep_in(file->warnings);
    file->workload = workload_open(path, error);
    file->simulation = file->workload ? simulation_open(file->workload, &served->settings, error) : NULL;
    warnings_stop_keeping();
    return file->simulation;
}

static bool add_file(ServedFiles *served, const char *path, Error *error) {
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0)
        return FAIL(error, "%s: cannot open: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return FAIL(error, "%s: not a regular file", path);
    if (is_database(path))
        return add_study(served, path, error);
    if (is_named_as_core(path))
        return add_core(served, path, error);
    if (!is_plugin_path(path))
        return add_workload(served, path, error);
    put(served, FILE_PLUGIN, path);
    return true;
}

bool served_files_add(ServedFiles *served, const char *path, Error *error) {
    Names files = {0};
    split_mix(path, NULL, &files);
    bool is_added = true;
    for (size_t i = 0; is_added && i < files.count; i++)
        is_added = (files.count > 1 ? add_workload : add_file)(served, files.items[i], error);
    if (files.count > 1)
        names_add(&served->mixes, path);
    names_free(&files);
    return is_added;
}

/* Settings become those of the form, so the files that they name must be served. */
static bool start_with(ServedFiles *served, Config *config, const char *setting, json_t *set, Error *error) {
    if (!config_override(config, &setting, 1, error))
        return false;
    char *key = format_text("%.*s", (int)strcspn(setting, " ="), setting);
    const Parameter *parameter = parameter_find(key, error);
    free(key);
    if (!parameter)
        return false;
    char text[SETTING_TEXT];
    bool is_file = is_users_file(parameter, config_text(config, parameter, text));
    if (is_file && parameter->takes_delay_table)
        return FAIL_USAGE(error, "--set: name the table of delays in a core's file, and give that to --core");
    json_object_set_new(set, parameter->key, json_any_text(text));
    return !is_file || served_files_add(served, text, error);
}

bool served_files_start_on(ServedFiles *served, const char *core, const char *const *settings, size_t count,
                           Error *error) {
    Error ignored;
    const Preset *named = core ? preset_find(core, &ignored) : NULL;
    if (core && !named && !add_core(served, core, error))
        return false;
    core = named ? named->name : core;
    for (size_t i = 0; !core && i < served->files.count; i++)
        core = served->files.items[i].kind == FILE_CORE ? served->files.items[i].path : NULL;
    for (const Preset *preset = PRESETS; preset->name; preset++)
        put(served, FILE_CORE, preset->name);
    json_t *set = json_object();
    served->start = json_pack("{so so}", "core", json_any_text(core ? core : "default"), "set", set);
    Config config;
    config_init(&config);
    for (size_t i = 0; i < count; i++)
        if (!start_with(served, &config, settings[i], set, error))
            return false;
    return true;
}

void served_files_free(ServedFiles *served) {
    for (size_t i = 0; i < served->files.count; i++) {
        ServedFile *file = &served->files.items[i];
        simulation_close(file->simulation);
        if (file->workload)
            workload_close(file->workload);
        json_decref(file->warnings);
        json_decref(file->name);
        free(file->path);
    }
    free(served->files.items);
    names_free(&served->mixes);
    json_decref(served->start);
    paths_free(&served->design_files);
}

static json_t *describe(const ServedFile *file) {
    json_t *object = json_pack("{sO}", "name", file->name);
    Error ignored;
    if (file->kind == FILE_CORE)
        json_object_set_new(object, "preset", json_boolean(preset_find(file->path, &ignored)));
    if (file->kind != FILE_WORKLOAD)
        return object;
    uint64_t instructions = workload_info(file->workload)->instructions;
    json_object_set_new(object, "instructions", instructions ? json_integer((json_int_t)instructions) : json_null());
    json_object_set_new(object, "sampling",
                        json_string(SAMPLING_NAMES[simulation_settings(file->simulation)->sampling]));
    return object;
}

json_t *served_files_to_json(const ServedFiles *served) {
    json_t *lists[] = {json_array(), json_array(), json_array(), json_array()};
    for (size_t i = 0; i < served->files.count; i++)
        json_array_append_new(lists[served->files.items[i].kind], describe(&served->files.items[i]));
    json_t *mixes = json_array();
    for (size_t i = 0; i < served->mixes.count; i++)
        json_array_append_new(mixes, json_any_text(served->mixes.items[i]));
    return json_pack("{so so so so sO sf so so}", "workloads", lists[FILE_WORKLOAD], "studies", lists[FILE_STUDY],
                     "cores", lists[FILE_CORE], "plugins", lists[FILE_PLUGIN], "start", served->start, "target_error",
                     served->settings.error, "mixes", mixes, "window", describe_window(served->settings.window));
}

/* What is wrong with a core is for a run to report. */
static void list_design_files(ServedFiles *served) {
    for (const ServedFile *file = served->files.items; file < served->files.items + served->files.count; file++) {
        Config config;
        Error ignored;
        if (file->kind == FILE_PLUGIN)
            paths_add(&served->design_files, file->path);
        if (file->kind != FILE_CORE || preset_find(file->path, &ignored))
            continue;
        add_core_files(&served->design_files, file->path);
        config_load(&config, file->path, &ignored);
        add_plugin_files(&served->design_files, &config);
    }
}

static json_t *stamp_to_json(uint64_t stamp) {
    return json_sprintf("%016" PRIx64, stamp);
}

json_t *served_files_changes(ServedFiles *served) {
    if (!served->design_files.count || paths_stamp(&served->design_files) != served->design_stamp) {
        list_design_files(served);
        served->design_stamp = paths_stamp(&served->design_files);
    }
    json_t *studies = json_object();
    for (const ServedFile *file = served->files.items; file < served->files.items + served->files.count; file++)
        if (file->kind == FILE_STUDY)
            json_object_set_new(studies, json_string_value(file->name),
                                json_pack("{so sb}", "stamp", stamp_to_json(study_file_stamp(file->path)), "running",
                                          study_file_has_writer(file->path)));
    return json_pack("{so so}", "designs", stamp_to_json(served->design_stamp), "studies", studies);
}
