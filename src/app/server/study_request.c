#include "app/server/study_request.h"

bool study_request_read(StudyRequest *request, const ServedFiles *shelf, json_t *body, Refusal *refusal) {
    *request = (StudyRequest){0};
    const char *study;
    return unpack_or_refuse(body, refusal, "{ss s?o s?o}", "study", &study, "metrics", &request->metrics, "design",
                            &request->design) &&
           find_or_refuse(shelf, FILE_STUDY, study, &request->study, refusal) &&
           check_names(request->metrics, refusal) && check_settings(request->design, refusal);
}

Names study_request_metrics(const StudyRequest *request) {
    Names names = {0};
    for (size_t i = 0; i < json_array_size(request->metrics); i++)
        names_add(&names, json_string_value(json_array_get(request->metrics, i)));
    return names;
}

Names study_request_settings(const StudyRequest *request) {
    Names settings = {0};
    const char *key;
    json_t *value;
    json_object_foreach(request->design, key, value) {
        *ARRAY_ADD(settings) = format_text("%s=%s", key, json_string_value(value));
    }
    return settings;
}
