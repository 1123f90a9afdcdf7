#include "app/server/report.h"

#include "app/server/page.h"
#include "app/server/reply.h"
#include "base/system/atomic_file.h"
#include "base/text/json.h"
#include "base/text/kept_warnings.h"
#include "study/views/views.h"

#include <string.h>

/* Only a mistake in the options fails. */
static json_t *forecast_or_reason(const char *study, const Names *metrics, size_t threads, Error *error) {
    Query *query = forecast_open(study, metrics, threads, error);
    json_t *forecast = query ? view_forecast(query, error) : NULL;
    if (query)
        query_close(query);
    return forecast || error->is_usage ? forecast : error_to_json(error->message);
}

static void add_baseline_figures(const char *study, size_t threads, json_t *results) {
    json_t *baseline = json_object_get(json_object_get(results, "conditions"), "baseline");
    Error error;
    if (baseline && !simulate_base_core(study, threads, json_object_get(baseline, "metrics"), &error))
        warning("%s: the baseline is not simulated for the report: %s", study, error.message);
}

static bool write_file(const json_t *report, const char *path, Error *error) {
    AtomicFile file;
    if (!atomic_file_open(&file, path, error))
        return false;
    if (page_write(file.stream, report, error))
        return atomic_file_commit(&file, error);
    atomic_file_discard(&file);
    return false;
}

bool report_write(const char *study, const Names *metrics, size_t threads, const char *path, Error *error) {
    json_t *warnings = json_array();
    warnings_keep_in(warnings);
    json_t *results = view_results(study, metrics, error);
    json_t *forecast = results ? forecast_or_reason(study, metrics, threads, error) : NULL;
    if (forecast)
        add_baseline_figures(study, threads, results);
    warnings_stop_keeping();
    if (!forecast) {
        json_decref(warnings);
        json_decref(results);
        return false;
    }
    json_object_set_new(results, "warnings", warnings);
    /* The page says this in place of the model's plots. */
    const char *excuse = json_string_value(json_object_get(forecast, "error"));
    if (excuse)
        warning("%s; the report has no predictions", excuse);
    json_t *report = json_pack("{so ss so so}", "name", json_any_text(basename(study)), "version", CORECAST_VERSION,
                               "results", results, "forecast", forecast);
    bool is_written = write_file(report, path, error);
    json_decref(report);
    return is_written;
}
