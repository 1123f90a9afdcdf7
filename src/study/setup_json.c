/* A setup as JSON, and as a study's note. */
#include "base/text/json.h"
#include "design/overrides.h"
#include "machine/learned/engine.h"
#include "study/setup.h"
#include "study/space/mix_text.h"

#include <string.h>
#include <sys/stat.h>

static const char NOTE[] = "setup";

static json_t *names_to_json(const Names *names) {
    json_t *list = json_array();
    for (size_t i = 0; i < names->count; i++)
        json_array_append_new(list, text_to_json(names->items[i]));
    return list;
}

static void names_from_json(Names *names, const json_t *list) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        char *name = text_from_json(json_array_get(list, i));
        if (name)
            *ARRAY_ADD(*names) = name;
    }
}

/* Makes a relative path start at the folder, unless that is NULL. */
static void move_path(char **path, const char *folder) {
    if (!folder || !*path || **path == '/')
        return;
    char *moved = format_text("%s/%s", folder, *path);
    free(*path);
    *path = moved;
}

/* A weight stays at the end of the last file's name. */
static void move_mix(char **text, const char *folder) {
    Names files = {0};
    split_mix(*text, folder, &files);
    for (size_t i = 0; i < files.count; i++)
        move_path(&files.items[i], folder);
    free(*text);
    *text = join_mix(&files);
    names_free(&files);
}

/* The parameters that are not at their defaults. */
static json_t *config_to_json(const Config *config) {
    Config defaults;
    config_init(&defaults);
    json_t *object = json_object();
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char text[SETTING_TEXT];
        char default_text[SETTING_TEXT];
        bool may_turn_auto = parameter->auto_with && config->technology.auto_latencies;
        if (strcmp(config_text(config, parameter, text), config_text(&defaults, parameter, default_text)) != 0 ||
            may_turn_auto)
            json_object_set_new(object, parameter->key, text_to_json(text));
    }
    return object;
}

static bool config_from_json(Config *config, json_t *object, const char *folder, Error *error) {
    config_init(config);
    const char *key;
    const json_t *value;
    json_object_foreach(object, key, value) {
        char *text = text_from_json(value);
        const Parameter *parameter = parameter_find(key, error);
        if (text && parameter && is_users_file(parameter, text))
            move_path(&text, folder);
        bool is_set = config_set(config, key, text ? text : "", error);
        free(text);
        if (!is_set)
            return false;
    }
    return true;
}

static json_t *simulation_to_json(const SimulationSettings *settings) {
    const Window *window = &settings->window;
    json_t *object = json_pack(
        "{sI sI sI sI ss sI ss sf sf sI sI sI}", "skip", (json_int_t)window->skip, "warmup", (json_int_t)window->warmup,
        "instructions", (json_int_t)window->instructions, "guest_thread", (json_int_t)window->thread, "sampling",
        settings->sampling == SAMPLING_AUTO ? "auto" : SAMPLING_NAMES[settings->sampling], "longest_whole",
        (json_int_t)settings->longest_whole, "estimator", ESTIMATOR_NAMES[settings->estimator], "error",
        settings->error, "confidence", settings->confidence, "samples", (json_int_t)settings->samples, "seed",
        (json_int_t)settings->seed, "threads", (json_int_t)settings->threads);
    if (settings->is_calibrated)
        json_object_set_new(object, "baseline", config_to_json(&settings->baseline));
    const Engine *engine = settings->engine;
    if (engine)
        json_object_set_new(object, "engine",
                            json_pack("{so ss sI}", "model", text_to_json(engine->path), "back_end",
                                      BACK_END_NAMES[engine->batching.back_end], "subtrace",
                                      (json_int_t)engine->batching.length));
    return object;
}

static uint64_t count_in(const json_t *object, const char *key) {
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

static unsigned choice_in(const json_t *object, const char *key, const char *const *names, unsigned otherwise) {
    const char *name = json_string_value(json_object_get(object, key));
    for (unsigned i = 0; name && names[i]; i++)
        if (strcmp(name, names[i]) == 0)
            return i;
    return otherwise;
}

static bool engine_from_json(const Engine **engine, const json_t *object, const char *folder, Error *error) {
    if (!object)
        return true;
    char *path = text_from_json(json_object_get(object, "model"));
    move_path(&path, folder);
    BackEnd back_end = choice_in(object, "back_end", BACK_END_NAMES, BACK_END_FIXED);
    *engine = engine_open(path, (Batching){back_end, 1, count_in(object, "subtrace")}, error);
    free(path);
    return *engine;
}

static bool simulation_from_json(SimulationSettings *settings, const json_t *object, const char *folder, Error *error) {
    json_t *baseline = json_object_get(object, "baseline");
    *settings = (SimulationSettings){
        .window = {count_in(object, "skip"), count_in(object, "warmup"), count_in(object, "instructions"),
                   count_in(object, "guest_thread")},
        .sampling = choice_in(object, "sampling", SAMPLING_NAMES, SAMPLING_AUTO),
        .longest_whole = count_in(object, "longest_whole"),
        .estimator = choice_in(object, "estimator", ESTIMATOR_NAMES, ESTIMATOR_REGRESSION),
        .error = json_number_value(json_object_get(object, "error")),
        .confidence = json_number_value(json_object_get(object, "confidence")),
        .samples = count_in(object, "samples"),
        .seed = count_in(object, "seed"),
        .is_calibrated = baseline,
        .threads = count_in(object, "threads"),
    };
    if (!(settings->error >= 0 && settings->error < 1 && settings->confidence >= 0 && settings->confidence < 1))
        return FAIL(error, "the setup's error or confidence is not from 0 to 1");
    if (!engine_from_json(&settings->engine, json_object_get(object, "engine"), folder, error))
        return false;
    return !baseline || (config_from_json(&settings->baseline, baseline, folder, error) &&
                         config_resolve(&settings->baseline, error));
}

json_t *setup_to_json(const Setup *setup) {
    json_t *object = json_object();
    json_object_set_new(object, "version", json_integer(SETUP_VERSION));
    json_object_set_new(object, "folder", text_to_json(setup->folder));
    json_object_set_new(object, "space_path", text_to_json(setup->space_path));
    json_object_set_new(object, "space_text", text_to_json(setup->space_text));
    json_object_set_new(object, "core", text_to_json(setup->core));
    json_object_set_new(object, "settings", names_to_json(&setup->settings));
    json_object_set_new(object, "base", config_to_json(setup->base));
    json_object_set_new(object, "workloads", names_to_json(&setup->workloads));
    json_object_set_new(object, "simulation", simulation_to_json(&setup->simulation));
    json_object_set_new(object, "critical_path", json_boolean(setup->traces));
    json_object_set_new(object, "jobs", json_integer((json_int_t)setup->jobs));
    json_object_set_new(object, "runs", text_to_json(setup->runs));
    return object;
}

static bool is_another_folder(const char *folder) {
    struct stat there;
    struct stat here;
    return stat(folder, &there) == 0 &&
           (stat(".", &here) != 0 || here.st_dev != there.st_dev || here.st_ino != there.st_ino);
}

bool setup_from_json(Setup *setup, json_t *object, Error *error) {
    *setup = (Setup){
        .folder = text_from_json(json_object_get(object, "folder")),
        .space_path = text_from_json(json_object_get(object, "space_path")),
        .core = text_from_json(json_object_get(object, "core")),
        .traces = json_is_true(json_object_get(object, "critical_path")),
        .jobs = count_in(object, "jobs"),
        .runs = text_from_json(json_object_get(object, "runs")),
        .space_text = text_from_json(json_object_get(object, "space_text")),
        .base = allocate(1, sizeof(Config)),
    };
    uint64_t version = count_in(object, "version");
    if (version > SETUP_VERSION)
        return FAIL(error, "the setup's version is %llu, and this corecast reads versions up to %d",
                    (unsigned long long)version, SETUP_VERSION);
    if (!version || !setup->folder || !setup->space_path || !setup->space_text)
        return FAIL(error, "the setup is damaged");
    names_from_json(&setup->settings, json_object_get(object, "settings"));
    names_from_json(&setup->workloads, json_object_get(object, "workloads"));
    const char *folder = is_another_folder(setup->folder) ? setup->folder : NULL;
    move_path(&setup->space_path, folder);
    move_path(&setup->runs, folder);
    for (size_t i = 0; i < setup->workloads.count; i++)
        move_mix(&setup->workloads.items[i], folder);
    if (!config_from_json(setup->base, json_object_get(object, "base"), folder, error))
        return false;
    config_keep_overrides(setup->base, (const char *const *)setup->settings.items, setup->settings.count);
    setup->base->layers.scaling.resets_stages = version == 1;
    return simulation_from_json(&setup->simulation, json_object_get(object, "simulation"), folder, error);
}

bool setup_save(const Setup *setup, Store *store, Error *error) {
    json_t *object = setup_to_json(setup);
    char *text = json_dumps(object, JSON_COMPACT);
    bool is_saved = store_put_note(store, NOTE, text, error);
    free(text);
    json_decref(object);
    return is_saved;
}

bool setup_restore(Setup *setup, Store *store, Error *error) {
    *setup = (Setup){0};
    char *text;
    if (!store_get_note(store, NOTE, &text, error))
        return false;
    if (!text)
        return FAIL(error, "%s: the study does not hold its space; run its 'corecast explore' again, with --budget 0",
                    store_path(store));
    json_t *object = json_loads(text, 0, NULL);
    bool is_read = setup_from_json(setup, object, error) || FAIL_AT(error, "%s", store_path(store));
    json_decref(object);
    free(text);
    return is_read;
}

static void ignore_warning(const char *message) {
    (void)message;
}

/* What is wrong with the study is for whoever opens it to write to report. */
void setup_follow_study(Setup *setup, const char *path) {
    Error ignored;
    WarningHandler handler = set_warning_handler(ignore_warning);
    Store *store = path ? store_open_to_read(path, &ignored) : NULL;
    set_warning_handler(handler);
    bool has_results = false;
    char *text = NULL;
    if (store && store_has_success(store, &has_results, &ignored) && has_results &&
        store_get_note(store, NOTE, &text, &ignored) && text) {
        json_t *object = json_loads(text, 0, NULL);
        setup->simulation.longest_whole = count_in(json_object_get(object, "simulation"), "longest_whole");
        json_decref(object);
    }
    setup->may_sample = !has_results;
    free(text);
    if (store)
        store_close(store);
}
