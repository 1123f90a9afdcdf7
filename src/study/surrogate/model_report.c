#include "study/surrogate/model_report.h"

#include "base/text/units.h"

json_t *real_or_null(double value) {
    json_t *real = json_real(value);
    return real ? real : json_null();
}

static double number_at(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

static void remark_on_errors(const json_t *model, Findings *findings) {
    const char *label = "Model";
    const char *metric;
    json_t *fit;
    json_object_foreach(json_object_get(model, "metrics"), metric, fit) {
        findings_remark(findings, label,
                        format_text("predicts %s with an estimated mean error of %.2f%% ± %.2f (%s)", metric,
                                    100 * number_at(fit, "estimated_error"), 100 * number_at(fit, "margin"),
                                    json_string_value(json_object_get(fit, "made_of"))));
        label = "";
    }
    char rows[QUANTITY_TEXT];
    char fair[QUANTITY_TEXT];
    format_grouped((uint64_t)number_at(model, "rows"), rows);
    format_grouped((uint64_t)number_at(model, "random_rows"), fair);
    findings_remark(findings, "",
                    number_at(model, "random_rows") > 0
                        ? format_text("learned from %s designs, and checked on the %s drawn at random", rows, fair)
                        : format_text("learned from %s designs, not known to be a random sample: the error on others "
                                      "may be far larger",
                                      rows));
}

static void remark_on_recommended(const json_t *recommended, Findings *findings) {
    const json_t *first = json_array_get(recommended, 0);
    void *entry = json_object_iter(json_object_get(first, "predicted"));
    if (!entry)
        return;
    const char *metric = json_object_iter_key(entry);
    const json_t *simulated = json_object_get(json_object_get(first, "simulated"), metric);
    char *outcome = json_is_number(simulated) ? format_text("gave %.5g", json_number_value(simulated)) : NULL;
    findings_remark(findings, "Checked",
                    format_text("the model's best untried designs, %zu in all; the first was predicted %s %.5g, and %s",
                                json_array_size(recommended), metric, json_number_value(json_object_iter_value(entry)),
                                outcome ? outcome : "failed"));
    free(outcome);
}

void remark_on_model(const json_t *report, Findings *findings) {
    remark_on_errors(json_object_get(report, "model"), findings);
    remark_on_recommended(json_object_get(report, "recommended"), findings);
}

void report_model(const Surrogate *model, Findings *findings) {
    json_t *described = surrogate_to_json(model);
    findings_set(findings, "estimated_error", real_or_null(surrogate_error(model)));
    findings_set(findings, "model", described);
    remark_on_model(findings->keys, findings);
}

json_t *recommended_to_json(const Surrogate *model, const Candidates *picks, const Trials *trials) {
    const Names *metrics = &model->unknowns.metrics;
    double *values = surrogate_values(model, candidates_designs(picks), picks->all.count);
    json_t *list = json_array();
    for (size_t i = 0; i < picks->all.count; i++) {
        const Trial *trial = trials_find(trials, picks->all.items[i]);
        if (!trial)
            continue;
        json_t *predicted = json_object();
        json_t *simulated = json_object();
        for (size_t j = 0; j < metrics->count; j++) {
            const char *name = metrics->items[j];
            json_object_set_new(predicted, name, real_or_null(values[i * metrics->count + j]));
            json_object_set_new(simulated, name, real_or_null(metrics_get(&trial->metrics, name)));
        }
        json_array_append_new(list, json_pack("{so so so}", "design", design_to_json(&trial->design), "predicted",
                                              predicted, "simulated", simulated));
    }
    free(values);
    return list;
}
