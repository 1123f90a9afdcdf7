#include "simulation/answer.h"

#include "machine/learned/engine.h"

#include <math.h>

Answer answer_unknown(Stage stage) {
    Estimate unknown = {NAN, NAN, NAN};
    return (Answer){.stage = stage, .cpi = unknown, .against_cpi = unknown, .speedup = unknown, .work_ratio = 1};
}

void answer_free(Answer *answer) {
    metrics_free(&answer->metrics);
    metrics_free(&answer->margins);
    for (size_t i = 0; i < EXTREMES; i++)
        metrics_free(&answer->extremes[i]);
}

double recorded_instructions(const Metrics *metrics) {
    return metrics_get(metrics, "instructions") + metrics_get(metrics, "spin_instructions");
}

double throughput_of(const Metrics *metrics) {
    return recorded_instructions(metrics) / metrics_get(metrics, "time_s") / 1e9;
}

double answer_error(const Answer *answer) {
    double of_cpi = estimate_margin(answer->cpi) / answer->cpi.value;
    double of_speedup = estimate_margin(answer->speedup) / answer->speedup.value;
    return of_speedup > of_cpi ? of_speedup : of_cpi;
}

static const char *const STAGE_NAMES[] = {
    [STAGE_SAMPLING] = "sampling",
    [STAGE_CALIBRATING] = "calibrating",
    [STAGE_SIMULATING] = "simulating",
    [STAGE_EXACT] = "exact",
    [STAGE_TARGET_MET] = "target-met",
    [STAGE_EXHAUSTED] = "exhausted",
    [STAGE_FIXED_COUNT] = "fixed-count",
    [STAGE_INTERRUPTED] = "interrupted",
    [STAGE_WARMING_LIMITED] = "warming-limited",
};

static void add_estimate(json_t *object, const char *name, Estimate estimate) {
    char key[64];
    json_object_set_new(object, name, json_quantity(estimate.value));
    snprintf(key, sizeof key, "%s_low", name);
    json_object_set_new(object, key, json_quantity(estimate.low));
    snprintf(key, sizeof key, "%s_high", name);
    json_object_set_new(object, key, json_quantity(estimate.high));
}

/* Intervals cover the sampling alone, so a model's own error stands beside them. */
static void add_engine(json_t *object, const Engine *engine) {
    if (!engine)
        return;
    json_object_set_new(object, "engine",
                        json_pack("{ss ss so}", "network", engine->network, "teacher", engine->teacher,
                                  "validation_error", json_quantity(engine->validation_error)));
}

json_t *answer_to_json(const Answer *answer, const SimulationSettings *settings) {
    bool is_exact = answer->stage == STAGE_EXACT;
    json_t *object = json_pack("{sI}", "samples", (json_int_t)answer->samples);
    json_add_metrics(object, &answer->metrics);
    add_estimate(object, "cpi", answer->cpi);
    if (!isnan(answer->against_cpi.value)) {
        add_estimate(object, "against_cpi", answer->against_cpi);
        add_estimate(object, "speedup", answer->speedup);
    }
    json_object_set_new(object, "estimated", json_boolean(!is_exact));
    json_object_set_new(object, "status", json_string(STAGE_NAMES[answer->stage]));
    json_object_set_new(object, "sampling",
                        json_string(SAMPLING_NAMES[is_exact ? SAMPLING_WHOLE : settings->sampling]));
    json_object_set_new(object, "checkpoints", json_integer((json_int_t)answer->checkpoints));
    json_object_set_new(object, "confidence", json_real(settings->confidence));
    add_engine(object, settings->engine);
    if (answer->margins.count) {
        json_t *margins = json_object();
        json_add_metrics(margins, &answer->margins);
        json_object_set_new(object, "margins", margins);
    }
    return object;
}

json_t *results_to_json(const Answer *answer, const SimulationSettings *settings) {
    if (answer->stage != STAGE_EXACT)
        return answer_to_json(answer, settings);
    json_t *object = json_object();
    json_add_metrics(object, &answer->metrics);
    add_engine(object, settings->engine);
    return object;
}
