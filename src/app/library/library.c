/* libcorecast's functions, each a thin layer over the engine. */
#include "corecast/corecast.h"

#include "design/core_file.h"
#include "simulation/simulation.h"
#include "workload/workload.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

struct CorecastDesign {
    Config config;
};

struct CorecastSimulation {
    WorkloadList workloads;
    Simulation *simulation;
    bool traces_critical_path;
};

struct CorecastResult {
    Answer answer;
};

/* One call from the user's program, whose locale may have a decimal comma. */
typedef struct {
    locale_t callers_locale;
    Error error;
} LibraryCall;

static void begin_call(LibraryCall *call) {
    call->callers_locale = uselocale(newlocale(LC_ALL_MASK, "C", NULL));
}

/* Gives is_done back. */
static bool end_call(const LibraryCall *call, bool is_done, CorecastError *error) {
    freelocale(uselocale(call->callers_locale));
    if (!is_done && error)
        snprintf(error->message, sizeof error->message, "%s", call->error.message);
    return is_done;
}

const char *corecast_version(void) {
    return CORECAST_VERSION;
}

void corecast_on_warning(void (*handler)(const char *message)) {
    set_warning_handler(handler);
}

CorecastDesign *corecast_design_open(const char *core, CorecastError *error) {
    LibraryCall call;
    begin_call(&call);
    CorecastDesign *design = allocate(1, sizeof *design);
    if (end_call(&call, config_load(&design->config, core, &call.error), error))
        return design;
    free(design);
    return NULL;
}

bool corecast_design_set(CorecastDesign *design, const char *key, const char *value, CorecastError *error) {
    LibraryCall call;
    begin_call(&call);
    Config changed = design->config;
    if (!end_call(&call, config_set(&changed, key, value, &call.error), error))
        return false;
    design->config = changed;
    return true;
}

void corecast_design_close(CorecastDesign *design) {
    free(design);
}

static bool read_sampling(const char *name, Sampling *sampling, Error *error) {
    for (*sampling = 0; SAMPLING_NAMES[*sampling]; ++*sampling)
        if (strcasecmp(name, SAMPLING_NAMES[*sampling]) == 0)
            return true;
    return FAIL(error, "sampling: '%.200s' is none of whole, live, simpoint and smarts", name);
}

static bool read_options(const CorecastOptions *options, SimulationSettings *settings, Error *error) {
    *settings = DEFAULT_SIMULATION_SETTINGS;
    settings->window =
        (Window){.skip = options->skip, .warmup = options->warmup, .instructions = options->instructions};
    settings->error = options->error == 0 ? settings->error : options->error;
    settings->confidence = options->confidence == 0 ? settings->confidence : options->confidence;
    settings->seed = options->seed ?: settings->seed;
    settings->threads = options->threads;
    for (size_t i = 0; i < COUNT_OF(options->reserved); i++)
        if (options->reserved[i])
            return FAIL(error, "the options are not zeroed, or are for a later libcorecast than " CORECAST_VERSION);
    if (!(settings->error > 0 && settings->error < 1 && settings->confidence > 0 && settings->confidence < 1))
        return FAIL(error, "the error and the confidence must be above 0 and below 1");
    return !options->sampling || read_sampling(options->sampling, &settings->sampling, error);
}

static bool open_simulation(CorecastSimulation *opened, const char *const *paths, size_t count,
                            const CorecastOptions *options, Error *error) {
    SimulationSettings settings;
    if (!count)
        return FAIL(error, "no workload is given");
    if (!read_options(options, &settings, error) || !workload_list_open(&opened->workloads, paths, count, error))
        return false;
    opened->traces_critical_path = options->critical_path;
    opened->simulation = simulation_open_mix(opened->workloads.items, count, &settings, error);
    return opened->simulation;
}

CorecastSimulation *corecast_simulation_open(const char *const *paths, size_t count, const CorecastOptions *options,
                                             CorecastError *error) {
    static const CorecastOptions DEFAULTS;
    LibraryCall call;
    begin_call(&call);
    CorecastSimulation *opened = allocate(1, sizeof *opened);
    if (end_call(&call, open_simulation(opened, paths, count, options ?: &DEFAULTS, &call.error), error))
        return opened;
    corecast_simulation_close(opened);
    return NULL;
}

void corecast_simulation_close(CorecastSimulation *simulation) {
    if (!simulation)
        return;
    simulation_close(simulation->simulation);
    workload_list_close(&simulation->workloads);
    free(simulation);
}

static bool carry_on(void *context, const Answer *answer) {
    (void)context, (void)answer;
    return true;
}

CorecastResult *corecast_simulate(CorecastSimulation *simulation, const CorecastDesign *design, CorecastError *error) {
    LibraryCall call;
    begin_call(&call);
    Config config = design->config;
    config.timing.traces_critical_path = simulation->traces_critical_path;
    CorecastResult *result = allocate(1, sizeof *result);
    Question question = {.design = &config, .observer = {.report = carry_on}};
    if (end_call(&call, simulation_run(simulation->simulation, question, &result->answer, &call.error), error))
        return result;
    corecast_result_free(result);
    return NULL;
}

const char *corecast_result_name(const CorecastResult *result, size_t index) {
    const Metrics *metrics = &result->answer.metrics;
    return index < metrics->count ? metrics->items[index].name : NULL;
}

double corecast_result_value(const CorecastResult *result, const char *name) {
    return metrics_get(&result->answer.metrics, name);
}

double corecast_result_margin(const CorecastResult *result, const char *name) {
    if (result->answer.stage == STAGE_EXACT)
        return isnan(corecast_result_value(result, name)) ? NAN : 0;
    return metrics_get(&result->answer.margins, name);
}

void corecast_result_free(CorecastResult *result) {
    if (result)
        answer_free(&result->answer);
    free(result);
}
