#include "study/slurm/result_file.h"

#include "base/system/atomic_file.h"
#include "base/text/json.h"

#include <math.h>

char *results_folder(const char *array_folder) {
    return format_text("%s/results", array_folder);
}

char *result_path(const char *array_folder, size_t slot) {
    return format_text("%s/results/%zu.json", array_folder, slot);
}

/* Seventeen digits, which Jansson writes, bring back the very same double. */
static json_t *number_to_json(double number) {
    if (isfinite(number))
        return json_real(number);
    return json_string(isnan(number) ? "nan" : number > 0 ? "inf" : "-inf");
}

bool result_write(const char *path, const Outcome *outcome, double seconds, Error *error) {
    AtomicFile file;
    if (!atomic_file_open(&file, path, error))
        return false;
    json_t *metrics = json_object();
    for (size_t i = 0; i < outcome->metrics.count; i++)
        json_object_set_new(metrics, outcome->metrics.items[i].name, number_to_json(outcome->metrics.items[i].value));
    json_t *object = json_pack("{si sf so so}", "version", RESULT_VERSION, "seconds", seconds, "failure",
                               text_to_json(outcome->failure), "metrics", metrics);
    json_dumpf(object, file.stream, JSON_COMPACT);
    json_decref(object);
    return atomic_file_commit(&file, error);
}

static bool read_metrics(Metrics *metrics, json_t *object) {
    const char *name;
    const json_t *value;
    json_object_foreach(object, name, value) {
        if (!json_is_number(value) && !json_is_string(value))
            return false;
        double number = json_is_string(value) ? strtod(json_string_value(value), NULL) : json_number_value(value);
        *ARRAY_ADD(*metrics) = (Metric){copy_text(name), number};
    }
    return json_is_object(object);
}

bool result_read(Result *result, const char *path, Error *error) {
    json_error_t cause;
    json_t *object = json_load_file(path, 0, &cause);
    *result = (Result){.failure = text_from_json(json_object_get(object, "failure")),
                       .seconds = json_number_value(json_object_get(object, "seconds"))};
    if (!object)
        return FAIL(error, "%s: %s", path, cause.text);
    bool is_sound = json_integer_value(json_object_get(object, "version")) == RESULT_VERSION &&
                    read_metrics(&result->metrics, json_object_get(object, "metrics"));
    json_decref(object);
    return is_sound || FAIL(error, "%s: this is no result of version %d", path, RESULT_VERSION);
}

void result_free(Result *result) {
    free(result->failure);
    metrics_free(&result->metrics);
    *result = (Result){0};
}
