#include "app/server/live_request.h"

#include "app/server/job.h"
#include "design/core_file.h"

#include <microhttpd.h>
#include <string.h>

/* An unknown key or a bad value is for the run to report. */
static bool check_files(const ServedFiles *served, json_t *set, Refusal *refusal) {
    const char *key;
    json_t *value;
    json_object_foreach(set, key, value) {
        const Parameter *parameter = parameter_find(key, &refusal->error);
        const char *text = json_string_value(value);
        if (!parameter || !is_users_file(parameter, text))
            continue;
        if (parameter->takes_delay_table)
            return REFUSE(refusal, MHD_HTTP_FORBIDDEN, "%s: only a core's file may name a table of delays", key);
        const ServedFile *plugin;
        if (!find_or_refuse(served, FILE_PLUGIN, text, &plugin, refusal)) {
            refusal->status = MHD_HTTP_FORBIDDEN;
            return false;
        }
    }
    return true;
}

static bool read_design(DesignRequest *design, const ServedFiles *served, json_t *object, Refusal *refusal) {
    const char *core = NULL;
    const char *study = NULL;
    if (!unpack_or_refuse(object, refusal, "{s?s s?s s?s s?o}", "core", &core, "study", &study, "pin",
                          &design->source.pin, "set", &design->set))
        return false;
    if (!!core + !!study + !!design->source.pin != 1)
        return REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "a design has one of 'core', 'study' and 'pin'");
    if (design->source.pin && !is_pin_name(design->source.pin))
        return REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "a 'pin' is a name that /api/pin gave");
    const ServedFile *base;
    if (!find_or_refuse(served, core ? FILE_CORE : FILE_STUDY, core ? core : study, &base, refusal))
        return false;
    design->source.core = core ? base->path : NULL;
    design->source.study = study ? base->path : NULL;
    return check_settings(design->set, refusal) && check_files(served, design->set, refusal);
}

/* One name, or a list of them for a mix. */
static bool read_workloads(LiveRequest *request, const json_t *names, Refusal *refusal) {
    size_t count = json_is_array(names) ? json_array_size(names) : names != NULL;
    if (count > MOST_MIXED)
        return REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "a mix has at most %d workloads", MOST_MIXED);
    request->workload_count = count;
    for (size_t i = 0; i < count; i++) {
        const char *name = json_string_value(json_is_array(names) ? json_array_get(names, i) : names);
        if (!name)
            return REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "a 'workload' is a name, or a list of names for a mix");
        if (!find_or_refuse(request->served, FILE_WORKLOAD, name, &request->workloads[i], refusal))
            return false;
    }
    return true;
}

bool live_request_read(LiveRequest *request, const ServedFiles *served, json_t *body, Refusal *refusal) {
    *request = (LiveRequest){served, .error = served->settings.error, .page = ""};
    json_t *workload = NULL;
    const char *window_of = NULL;
    json_t *design;
    json_t *baseline = NULL;
    int wants_advice = false;
    if (!unpack_or_refuse(body, refusal, "{so s?o s?o s?s s?F s?s s?b}", "design", &design, "baseline", &baseline,
                          "workload", &workload, "window_of", &window_of, "error", &request->error, "page",
                          &request->page, "advise", &wants_advice))
        return false;
    if (!(request->error > 0 && request->error < 1))
        return REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "the error is above 0 and below 1, as in 0.02");
    if (strlen(request->page) >= PAGE_NAME_BYTES)
        return REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "a page's name has fewer than %d bytes", PAGE_NAME_BYTES);
    request->has_baseline = baseline;
    request->wants_advice = wants_advice;
    return read_workloads(request, workload, refusal) &&
           find_or_refuse(served, FILE_STUDY, window_of, &request->window_of, refusal) &&
           read_design(&request->design, served, design, refusal) &&
           (!baseline || read_design(&request->baseline, served, baseline, refusal));
}

/* A study may come from anyone, so a plugin that it names runs only if the server was given that too. */
static bool check_plugins(const ServedFiles *served, const char *study, const Config *config, Error *error) {
    char text[SETTING_TEXT];
    for (size_t i = 0; parameter_at(i); i++)
        if (is_plugin_path(config_text(config, parameter_at(i), text)) && !served_files_has_plugin(served, text))
            return FAIL(error, "%s names the plugin %s; to run it, start 'corecast serve' again with that file too",
                        study, text);
    return true;
}

bool apply_changes(const ServedFiles *served, DesignRequest design, Config *config, Error *error) {
    config_begin_layer(config);
    const char *key;
    json_t *value;
    json_object_foreach(design.set, key, value) {
        const ServedFile *plugin = served_files_find(served, FILE_PLUGIN, json_string_value(value));
        if (!config_set(config, key, plugin ? plugin->path : json_string_value(value), error))
            return false;
    }
    return !design.source.study || check_plugins(served, design.source.study, config, error);
}
