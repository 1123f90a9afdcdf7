#include "study/views/views.h"

#include "base/text/json.h"

#include <math.h>
#include <sys/stat.h>

/* Over all the workloads. This many take about ten seconds. */
static const double MOST_INSTRUCTIONS = 2e8;

/* The base core, and one of the study's designs, whose cycles must come out as they were stored. */
enum { BASE, CONTROL, DESIGNS };

typedef struct {
    Design designs[DESIGNS];
    Design read;
    uint64_t base_hash; /* of the design that is the base core; 0 if none is */
    bool is_needless;
    double instructions; /* these two are the control's, and NaN until there is one */
    double cycles;
    bool is_repeated;
    json_t *figures;
} BaseRun;

static void read_result(void *context, const StoredResult *result) {
    BaseRun *run = context;
    const Metrics *metrics = &result->outcome.metrics;
    if (result->outcome.failure || !design_from_json(&run->read, result->design))
        return;
    run->is_needless |= design_hash(&run->read) == run->base_hash || isfinite(metrics_get(metrics, "samples"));
    if (!isnan(run->cycles))
        return;
    design_from_json(&run->designs[CONTROL], result->design);
    run->instructions = metrics_get(metrics, "instructions");
    run->cycles = metrics_get(metrics, "cycles");
}

/* An objective that reads a parameter is left out, since the base core's may be none of the space's values. */
static bool reads_parameter(const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (expression->terms.items[i].reference.parameter)
            return true;
    return false;
}

static bool receive(void *context, size_t index, const Outcome *outcome) {
    BaseRun *run = context;
    const Metrics *metrics = &outcome->metrics;
    if (index == CONTROL) {
        run->is_repeated = metrics_get(metrics, "cycles") == run->cycles;
        return true;
    }
    for (size_t i = 0; i < metrics->count; i++)
        json_object_set_new(run->figures, metrics->items[i].name, json_quantity(metrics->items[i].value));
    const Design *base = &run->designs[BASE];
    for (size_t i = 0; !outcome->failure && i < base->space->goal.objectives.count; i++) {
        const Expression *objective = &base->space->goal.objectives.items[i].expression;
        if (!reads_parameter(objective))
            json_object_set_new(run->figures, objective->text,
                                json_quantity(design_evaluate(base, objective, metrics).number));
    }
    return true;
}

static bool go_on(void *context, double designs_done) {
    (void)context;
    (void)designs_done;
    return true;
}

/* A trace that came through a pipe would be waited for. */
static bool check_workloads(const Space *space, Error *error) {
    for (size_t i = 0; i < space->evaluation.workloads.count; i++) {
        const Names *files = &space->evaluation.workloads.items[i].files;
        struct stat status;
        for (size_t j = 0; j < files->count; j++)
            if (stat(files->items[j], &status) != 0 || !S_ISREG(status.st_mode))
                return FAIL(error, "there is no file %s", files->items[j]);
    }
    return true;
}

static bool simulate(BaseRun *run, const Setup *setup, const Space *space, Error *error) {
    const Window *window = &setup->simulation.window;
    double each = (double)window->skip + (double)window->warmup + run->instructions;
    if (setup_runs_code(setup, space))
        return FAIL(error, "that would run a plugin that the study names");
    if (each * (double)space->evaluation.workloads.count > MOST_INSTRUCTIONS)
        return FAIL(error, "its workloads have over %.0f million instructions", MOST_INSTRUCTIONS / 1e6);
    Evaluator *evaluator = check_workloads(space, error) ? setup_open_evaluator(setup, space, error) : NULL;
    if (!evaluator)
        return false;
    bool is_done = evaluator->evaluate(evaluator, run->designs, DESIGNS, (Receiver){receive, go_on, run}, error);
    evaluator->close(evaluator);
    return is_done && (run->is_repeated || FAIL(error, "the workloads or corecast have changed since the study"));
}

static bool run_base(Store *store, const Setup *setup, const Space *space, json_t *figures, Error *error) {
    Space unvaried = *space;
    unvaried.configured_count = 0;
    BaseRun run = {{design_create(&unvaried), design_create(space)},
                   design_create(space),
                   .instructions = NAN,
                   .cycles = NAN,
                   .figures = json_object()};
    run.base_hash = design_take_base(&run.read) ? design_hash(&run.read) : 0;
    bool is_done = store_each(store, read_result, &run, error) &&
                   (run.is_needless || isnan(run.cycles) || simulate(&run, setup, space, error));
    if (is_done)
        json_object_update(figures, run.figures);
    json_decref(run.figures);
    design_free(&run.read);
    for (size_t i = 0; i < DESIGNS; i++)
        design_free(&run.designs[i]);
    return is_done;
}

bool simulate_base_core(const char *study, size_t threads, json_t *figures, Error *error) {
    Store *store = store_open_to_read(study, error);
    if (!store)
        return false;
    Setup setup;
    Space space = {0};
    bool is_done = setup_restore(&setup, store, error) && setup_load_space(&setup, &space, error);
    setup.simulation.threads = threads;
    is_done =
        is_done && (space.evaluation.kind != EVALUATOR_BUILT_IN || run_base(store, &setup, &space, figures, error));
    space_free(&space);
    setup_free(&setup);
    store_close(store);
    return is_done;
}
