#include "machine/learned/engine.h"

#include "machine/learned/cores.h"
#include "machine/learned/model.h"

#include <stdatomic.h>

typedef struct OpenEngine {
    Engine engine;
    atomic_flag has_warned;
    atomic_bool has_device;
    struct OpenEngine *older;
} OpenEngine;

const char *const BACK_END_NAMES[] = {"int16", "float", "opencl", NULL};

static bool check_device(OpenEngine *open, Error *error) {
    const Model *model = open->engine.model;
    if (!model->network || open->engine.batching.back_end != BACK_END_OPENCL || open->has_device)
        return true;
    Runner *runner = runner_open(&model->net, BACK_END_OPENCL, 1, error);
    if (!runner)
        return false;
    runner->close(runner);
    open->has_device = true;
    return true;
}

const Engine *engine_open(const char *path, Batching batching, Error *error) {
    static OpenEngine *_Atomic latest;
    Model *model = model_load(path, error);
    if (!model)
        return NULL;
    batching.length = batching.length ? min_u64(batching.length, LONGEST_SUBTRACE) : DEFAULT_SUBTRACE;
    const Provenance *provenance = &model->provenance;
    OpenEngine *open = allocate(1, sizeof *open);
    open->engine = (Engine){path ? copy_text(path) : NULL,
                            batching,
                            model,
                            model_kind(model),
                            TEACHER_NAMES[provenance->teacher],
                            provenance->validation_error,
                            provenance->is_split_by_program,
                            model->fingerprint};
    open->older = atomic_exchange(&latest, open);
    return &open->engine;
}

bool engine_admits(const Engine *engine, const Config *resolved, bool is_chip, Error *error) {
    if (is_chip)
        return FAIL(error, "the learned engine times one thread on one core; several at once need --engine analytic");
    if (resolved->timing.traces_critical_path)
        return FAIL_USAGE(error, "the learned engine has no critical path; that needs --engine analytic");
    if (!check_device((OpenEngine *)engine, error))
        return false;
    char *differences = model_differences(engine->model, resolved, true);
    if (differences && !atomic_flag_test_and_set(&((OpenEngine *)engine)->has_warned))
        warning("%s was trained for another core, so its error here is unknown: %s. 'corecast learn' makes a model of "
                "any core",
                engine->path ? engine->path : "the built-in model", differences);
    free(differences);
    return true;
}

const CoreModel *chosen_core_model(const Config *config) {
    if (!config->timing.engine)
        return core_model(config);
    return config->timing.engine->model->network ? &NETWORK_CORE : &CORRECTED_CORE;
}
