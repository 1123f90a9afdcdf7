#include "app/interrupt.h"
#include "app/options/simulation_options.h"
#include "app/output/answer_output.h"
#include "app/output/live_display.h"
#include "app/watch.h"
#include "base/system/clock.h"
#include "design/core_file.h"
#include "simulation/simulation.h"
#include "workload/workload.h"

extern const Command live_command;

typedef struct {
    SimulationOptions options;
    const char *against;
    bool watch;
    bool json;
    const char *path;
    Simulation *simulation;
    double started;
} Live;

static bool show(void *display, const Answer *answer) {
    live_display_update(display, answer);
    return !was_interrupted() && watch_order() == WATCH_CARRY_ON;
}

static bool load_against(const Live *live, Config *against, Error *error) {
    return !live->against || (config_load(against, live->against, error) && config_resolve(against, error)) ||
           FAIL_AT(error, "--against");
}

static int run_once(void *context) {
    const Live *live = context;
    const SimulationSettings *settings = simulation_settings(live->simulation);
    LiveDisplay display = {settings, live->against, live->json,
                           .started = live->watch ? clock_seconds() : live->started};
    Error error;
    Config design;
    Config against;
    if (!load_design(&live->options, &design, &error) || !load_against(live, &against, &error))
        return report_error(&error);
    Question question = {&design, live->against ? &against : NULL, true, {show, &display}, .may_end_whole = true};
    Answer answer;
    bool is_done = simulation_run(live->simulation, question, &answer, &error);
    live_display_clear(&display);
    if (is_done && watch_order() != WATCH_RESTART) {
        live_display_finish(&display, &answer);
        warn_of_missed_target(live->path, &answer, settings);
    }
    answer_free(&answer);
    return is_done ? EXIT_DONE : report_error(&error);
}

/* What is wrong with a core is for the run to report. */
static void list_files(void *context, Paths *paths) {
    const Live *live = context;
    Error ignored;
    Config config;
    add_core_files(paths, live->options.core);
    add_core_files(paths, live->against);
    config_load(&config, live->options.core, &ignored);
    apply_settings(&live->options, &config, &ignored);
    add_plugin_files(paths, &config);
    config_load(&config, live->against, &ignored);
    add_plugin_files(paths, &config);
}

static int run_on(Live *live, const WorkloadList *workloads, const SimulationSettings *settings) {
    Error error;
    live->simulation = simulation_open_mix(workloads->items, workloads->count, settings, &error);
    if (!live->simulation)
        return report_error(&error);
    catch_interrupts();
    int status = EXIT_DONE;
    if (!live->watch)
        status = run_once(live);
    else if (!watch_and_run((WatchedJob){list_files, run_once, live}, &error))
        status = report_error(&error);
    simulation_close(live->simulation);
    return status;
}

static int run_with(Live *live, const Arguments *arguments) {
    if (!arguments->operands.count || arguments->program)
        return report_usage(&live_command, "give one workload, or several to run at once");
    Error error;
    SimulationSettings settings;
    if (!read_simulation_settings(&live->options, &settings, &error))
        return report_error(&error);
    if (!settings_for_watching(&settings))
        return report_usage(&live_command, "--sampling %s is for 'run' and 'explore'", live->options.sampling);
    live->path = arguments->operands.items[0];
    WorkloadList workloads = {0};
    bool is_open = workload_list_open(&workloads, arguments->operands.items, arguments->operands.count, &error);
    int status = is_open ? run_on(live, &workloads, &settings) : report_error(&error);
    workload_list_close(&workloads);
    return status;
}

static const Option OPTIONS[] = {
    SIMULATION_OPTIONS_IN(Live, options),
    {"against", "CORE", "Show the speed-up over this core, which --set leaves alone", INTO(Live, against)},
    {"watch", NULL, "Start again whenever a core's file or a plugin is saved", INTO(Live, watch)},
    {"json", NULL, "Print one JSON object a line, as results arrive", INTO(Live, json)},
    {0},
};

static int live_main(int argc, char **argv) {
    Live live = {.options = DEFAULT_SIMULATION_OPTIONS, .started = clock_seconds()};
    Arguments arguments = read_arguments(&live_command, &live, argc, argv);
    int status = run_with(&live, &arguments);
    arguments_free(&arguments);
    return status;
}

const Command live_command = {
    .name = "live",
    .synopsis = "WORKLOAD... [--error 2%] [--confidence 95%] [OPTION...]",
    .summary = "Estimate CPI at once, and sharpen it while you watch",
    .example = "corecast live xz.rec --core mine.yaml --against haswell --watch",
    .options = OPTIONS,
    .run = live_main,
};
