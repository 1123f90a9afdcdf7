#include "app/options/simulation_options.h"

#include "app/output/progress.h"
#include "base/text/units.h"
#include "design/core_file.h"
#include "design/overrides.h"

bool apply_settings(const SimulationOptions *options, Config *config, Error *error) {
    return config_override(config, options->settings.items, options->settings.count, error);
}

bool load_given_design(const SimulationOptions *options, Config *given, Config *config, Error *error) {
    if (!config_load(given, options->core, error) || !apply_settings(options, given, error))
        return false;
    *config = *given;
    if (config_resolve(config, error))
        return true;
    error->is_usage = options->settings.count > 0;
    return false;
}

bool load_design(const SimulationOptions *options, Config *config, Error *error) {
    Config given;
    return load_given_design(options, &given, config, error);
}

bool read_share(const char *option, const char *text, double *share, Error *error) {
    return !text || (parse_percentage(text, BARE_IS_EITHER, share) && *share > 0 && *share < 1) ||
           FAIL_USAGE(error, "--%s: '%s' is not a percentage above 0%% and below 100%%", option, text);
}

/* LiveSim's method always calibrates. */
static bool read_baseline(const char *core, SimulationSettings *settings, Error *error) {
    settings->is_calibrated = core || settings->estimator == ESTIMATOR_LIVESIM;
    if (!settings->is_calibrated)
        return true;
    return (config_load(&settings->baseline, core, error) && config_resolve(&settings->baseline, error)) ||
           FAIL_AT(error, "--baseline");
}

static bool read_settings(const SimulationOptions *options, size_t engine_threads, SimulationSettings *settings,
                          Error *error) {
    *settings = DEFAULT_SIMULATION_SETTINGS;
    settings->window =
        (Window){options->skip, options->warmup, options->instructions, min_u64(options->thread, UINT32_MAX)};
    settings->samples = options->samples;
    settings->seed = options->seed;
    settings->threads = options->threads;
    settings->on_drawing = progress_of_drawing;
    return read_choice("sampling", options->sampling, SAMPLING_NAMES, &settings->sampling, error) &&
           read_choice("estimator", options->estimator, ESTIMATOR_NAMES, &settings->estimator, error) &&
           read_share("error", options->error, &settings->error, error) &&
           read_share("confidence", options->confidence, &settings->confidence, error) &&
           read_baseline(options->baseline, settings, error) &&
           read_engine(options->engine, &options->model, engine_threads, &settings->engine, error);
}

bool read_simulation_settings(const SimulationOptions *options, SimulationSettings *settings, Error *error) {
    return read_settings(options, options->threads, settings, error);
}

bool read_setup(const SimulationOptions *options, const TextList *workloads, const char *study, Setup *setup,
                Error *error) {
    setup->core = options->core ? copy_text(options->core) : NULL;
    setup->runs = study ? format_text("%s.runs", study) : NULL;
    for (size_t i = 0; i < options->settings.count; i++)
        names_add(&setup->settings, options->settings.items[i]);
    for (size_t i = 0; i < workloads->count; i++)
        names_add(&setup->workloads, workloads->items[i]);
    /* A study spends its threads on designs. */
    if (!read_settings(options, 1, &setup->simulation, error))
        return false;
    /* --seed is the search's. A study may be carried on with another, and must keep its samples. */
    setup->simulation.seed = DEFAULT_SIMULATION_SETTINGS.seed;
    setup_follow_study(setup, study);
    return true;
}
