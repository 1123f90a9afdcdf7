#include "app/server/request.h"

#include <microhttpd.h>

enum { MOST_NAMES = 16 };

bool unpack_or_refuse(json_t *object, Refusal *refusal, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_error_t fault;
    bool is_unpacked = json_vunpack_ex(object, &fault, JSON_STRICT, format, arguments) == 0;
    va_end(arguments);
    return is_unpacked || REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "the request does not fit the route: %s", fault.text);
}

bool find_or_refuse(const ServedFiles *served, FileKind kind, const char *name, const ServedFile **file,
                    Refusal *refusal) {
    static const char *const KINDS[] = {
        [FILE_WORKLOAD] = "workload", [FILE_STUDY] = "study", [FILE_CORE] = "core", [FILE_PLUGIN] = "plugin"};
    *file = served_files_find(served, kind, name);
    return *file || !name ||
           REFUSE(refusal, MHD_HTTP_NOT_FOUND,
                  "'corecast serve' was not given the %s '%.200s'; start it again with that", KINDS[kind], name);
}

bool check_settings(json_t *settings, Refusal *refusal) {
    bool is_sound = !settings || json_is_object(settings);
    const char *key;
    json_t *value;
    json_object_foreach(settings, key, value) {
        is_sound &= json_is_string(value);
    }
    return is_sound || REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "settings are texts by key, as in {\"core.rob\": \"64\"}");
}

bool check_names(const json_t *names, Refusal *refusal) {
    bool is_sound = !names || (json_is_array(names) && json_array_size(names) <= MOST_NAMES);
    for (size_t i = 0; i < json_array_size(names); i++)
        is_sound &= json_is_string(json_array_get(names, i));
    return is_sound || REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "metrics are a list of up to %d names", MOST_NAMES);
}

bool study_request_read(StudyViewRequest *request, const ServedFiles *served, json_t *body, Refusal *refusal) {
    *request = (StudyViewRequest){0};
    const char *study;
    return unpack_or_refuse(body, refusal, "{ss s?o s?o}", "study", &study, "metrics", &request->metrics, "design",
                            &request->design) &&
           find_or_refuse(served, FILE_STUDY, study, &request->study, refusal) &&
           check_names(request->metrics, refusal) && check_settings(request->design, refusal);
}

Names study_request_metrics(const StudyViewRequest *request) {
    Names names = {0};
    for (size_t i = 0; i < json_array_size(request->metrics); i++)
        names_add(&names, json_string_value(json_array_get(request->metrics, i)));
    return names;
}

Names study_request_settings(const StudyViewRequest *request) {
    Names settings = {0};
    const char *key;
    json_t *value;
    json_object_foreach(request->design, key, value) {
        *ARRAY_ADD(settings) = format_text("%s=%s", key, json_string_value(value));
    }
    return settings;
}
