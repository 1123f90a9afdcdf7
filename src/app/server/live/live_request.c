#include "app/server/live/live_request.h"

#include "app/server/job.h"
#include "app/server/live/pin.h"

#include <microhttpd.h>
#include <string.h>

/* An unknown key or a bad value is for the run to report. */
static bool check_files(const ServedFiles *shelf, json_t *set, Refusal *refusal) {
    const char *key;
    json_t *value;
    json_object_foreach(set, key, value) {
        const Parameter *parameter = parameter_find(key, &refusal->error);
        const char *text = json_string_value(value);
        if (!parameter || !is_users_file(parameter, text))
            continue;
        if (parameter->takes_delay_table)
            return REFUSE(refusal, MHD_HTTP_FORBIDDEN, "%s: only a core's file may name a table of delays", key);
        const ShelvedFile *plugin;
        if (!find_or_refuse(shelf, FILE_PLUGIN, text, &plugin, refusal)) {
            refusal->status = MHD_HTTP_FORBIDDEN;
            return false;
        }
    }
    return true;
}

static bool read_design(DesignRequest *design, const ServedFiles *shelf, json_t *object, Refusal *refusal) {
    const char *core = NULL;
    const char *study = NULL;
    if (!unpack_or_refuse(object, refusal, "{s?s s?s s?s s?o}", "core", &core, "study", &study, "pin", &design->pin,
                          "set", &design->set))
        return false;
    if (!!core + !!study + !!design->pin != 1)
        return REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "a design has one of 'core', 'study' and 'pin'");
    if (design->pin && !is_pin_name(design->pin))
        return REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "a 'pin' is a name that /api/pin gave");
    return find_or_refuse(shelf, core ? FILE_CORE : FILE_STUDY, core ? core : study, &design->base, refusal) &&
           check_settings(design->set, refusal) && check_files(shelf, design->set, refusal);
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
        if (!find_or_refuse(request->shelf, FILE_WORKLOAD, name, &request->workloads[i], refusal))
            return false;
    }
    return true;
}

bool live_request_read(LiveRequest *request, const ServedFiles *shelf, json_t *body, Refusal *refusal) {
    *request = (LiveRequest){shelf, .error = shelf->settings.error, .page = ""};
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
           find_or_refuse(shelf, FILE_STUDY, window_of, &request->window_of, refusal) &&
           read_design(&request->design, shelf, design, refusal) &&
           (!baseline || read_design(&request->baseline, shelf, baseline, refusal));
}
