#include "app/options/simulation_options.h"
#include "app/output/answer_output.h"
#include "app/output/profile_output.h"
#include "app/output/progress.h"
#include "app/output/run_summary.h"
#include "app/output/width_summary.h"
#include "base/system/atomic_file.h"
#include "base/system/clock.h"
#include "simulation/critical_path/pipeview.h"
#include "workload/record/record.h"
#include "workload/workload.h"

#include <string.h>

extern const Command run_command;

static const uint64_t NOT_GIVEN = UINT64_MAX;

typedef struct {
    SimulationOptions simulation;
    bool json;
    bool traces_path;
    const char *by;
    Grain grain;
    const char *pipeview;
    uint64_t pipeview_instructions;
    uint64_t changes_tried;
    Config given; /* before it is resolved */
    Config config;
    SimulationSettings settings;
} RunOptions;

static bool show_progress(void *context, const Answer *answer) {
    (void)context;
    progress_show(stage_activity(answer->stage), answer->fraction);
    return true;
}

static bool show_trials(void *context, double fraction) {
    (void)context;
    progress_show("trying changes", fraction);
    return true;
}

static void print_results(const RunOptions *run, const RunSummary *summary) {
    if (run->json) {
        json_t *results = results_to_json(summary->answer, summary->settings);
        json_add_widths(results, summary->config);
        if (summary->advice)
            json_object_set_new(results, "advice", advice_to_json(summary->advice));
        if (summary->profile)
            json_add_path_profile(results, summary->profile);
        json_print(results);
    } else {
        print_run_summary(summary);
    }
    warn_of_missed_target(summary->workload, summary->answer, summary->settings);
}

/* Of the first instructions that were measured. */
static bool save_pipeview(RunOptions *run, const Workload *workload, const Answer *answer, Symbols *symbols,
                          Error *error) {
    Window window = run->settings.window;
    window.instructions = min_u64(run->pipeview_instructions, (uint64_t)metrics_get(&answer->metrics, "instructions"));
    uint64_t position;
    AtomicFile file;
    if (!atomic_file_open(&file, run->pipeview, error))
        return false;
    if (!write_pipeview(file.stream, workload, &run->config, window, symbols, &position, error)) {
        atomic_file_discard(&file);
        return false;
    }
    if (!atomic_file_commit(&file, error))
        return false;
    char text[QUANTITY_TEXT];
    fprintf(stderr, "Wrote %s for Konata, from instruction %s on.\n", run->pipeview, format_grouped(position, text));
    return true;
}

static bool check_follows_one_thread(const RunOptions *run, const Mix *mix, Error *error) {
    return (!run->by && !run->pipeview) || !mix_needs_chip(mix, &run->config, run->settings.window) ||
           FAIL_USAGE(error,
                      "%s follows one thread, but here several run at once; give one workload, and --guest-thread N if "
                      "it has threads",
                      run->by ? "--by" : "--pipeview");
}

static bool run_workloads(RunOptions *run, const WorkloadList *workloads, const char *name, Error *error) {
    double started = clock_seconds();
    const Workload *workload = workloads->items[0];
    Simulation *simulation = simulation_open_mix(workloads->items, workloads->count, &run->settings, error);
    if (!simulation || !check_follows_one_thread(run, simulation_mix(simulation), error)) {
        simulation_close(simulation);
        return false;
    }
    Question question = {&run->config, .observer = {show_progress, NULL}};
    PathProfile profile = {.symbols = run->by || run->pipeview ? symbols_open(workload) : NULL, .grain = run->grain};
    Answer answer;
    bool is_done = run->by ? profile_path(simulation, question, &answer, &profile, error)
                           : simulation_run(simulation, question, &answer, error);
    Advice advice = {0};
    AdviceQuestion what_to_change = {&run->given, &answer, run->changes_tried, {.report = show_trials}};
    bool advises = run->config.timing.traces_critical_path;
    is_done = is_done && (!advises || advise(simulation, &what_to_change, &advice, error));
    progress_clear();
    if (is_done)
        print_results(run,
                      &(RunSummary){name, run->simulation.core ?: "default", &run->config, &answer,
                                    simulation_settings(simulation), clock_seconds() - started,
                                    run->by ? &profile : NULL, simulation_mix(simulation), advises ? &advice : NULL});
    is_done = is_done && (!run->pipeview || save_pipeview(run, workload, &answer, profile.symbols, error));
    advice_free(&advice);
    answer_free(&answer);
    path_profile_free(&profile);
    symbols_close(profile.symbols);
    simulation_close(simulation);
    return is_done;
}

static bool read_path_options(RunOptions *run, Error *error) {
    if (run->by && strcmp(run->by, GRAIN_NAMES[GRAIN_INSTRUCTION]) == 0)
        run->grain = GRAIN_INSTRUCTION;
    else if (run->by && strcmp(run->by, GRAIN_NAMES[GRAIN_FUNCTION]) != 0)
        return FAIL_USAGE(error, "--by takes function or instruction, not '%s'", run->by);
    if (!run->pipeview_instructions || run->pipeview_instructions > MOST_PIPEVIEW_INSTRUCTIONS)
        return FAIL_USAGE(error, "--pipeview-instructions must be from 1 to %d", MOST_PIPEVIEW_INSTRUCTIONS);
    run->config.timing.traces_critical_path = run->traces_path || run->by || run->changes_tried != NOT_GIVEN;
    if (run->changes_tried == NOT_GIVEN)
        run->changes_tried = DEFAULT_CHANGES_TRIED;
    return true;
}

static bool open_workloads(const RunOptions *run, const Arguments *arguments, WorkloadList *workloads, Error *error) {
    if (arguments->operands.count)
        return workload_list_open(workloads, arguments->operands.items, arguments->operands.count, error);
    Workload *recorded =
        record_temporarily(arguments->program, settings_need_whole_recording(&run->settings, &run->config), error);
    *ARRAY_ADD(*workloads) = recorded;
    return recorded != NULL;
}

static int run_with(RunOptions *run, const Arguments *arguments) {
    bool has_program = arguments->program && *arguments->program;
    if (has_program == (arguments->operands.count > 0))
        return report_usage(&run_command,
                            has_program ? "give recordings or a program, not both" : "no workload is given");
    Error error;
    const char *name = arguments->operands.count ? arguments->operands.items[0] : arguments->program[0];
    if (!read_simulation_settings(&run->simulation, &run->settings, &error) ||
        !load_given_design(&run->simulation, &run->given, &run->config, &error) || !read_path_options(run, &error))
        return report_error(&error);
    WorkloadList workloads = {0};
    bool is_done = open_workloads(run, arguments, &workloads, &error) && run_workloads(run, &workloads, name, &error);
    workload_list_close(&workloads);
    return is_done ? EXIT_DONE : report_error(&error);
}

static const Option OPTIONS[] = {
    SIMULATION_OPTIONS_IN(RunOptions, simulation),
    {"json", NULL, "Print every counter as one JSON object", INTO(RunOptions, json)},
    {"critical-path", NULL, "Charge every cycle to a cause, and find the best single change",
     INTO(RunOptions, traces_path)},
    {"try", "N", "The most changes to simulate for that; 12 by default, and 100 tries all",
     INTO(RunOptions, changes_tried)},
    {"by", "GRAIN", "Charge the critical path to each function, or each instruction", INTO(RunOptions, by)},
    {"pipeview", "FILE", "Write the first measured instructions for the Konata viewer", INTO(RunOptions, pipeview),
     .writes = CONTENT_OTHER},
    {"pipeview-instructions", "N", "How many; 10,000 by default", INTO(RunOptions, pipeview_instructions)},
    {0},
};

static int run_main(int argc, char **argv) {
    RunOptions run = {.simulation = DEFAULT_SIMULATION_OPTIONS,
                      .pipeview_instructions = DEFAULT_PIPEVIEW_INSTRUCTIONS,
                      .changes_tried = NOT_GIVEN};
    Arguments arguments = read_arguments(&run_command, &run, argc, argv);
    int status = run_with(&run, &arguments);
    arguments_free(&arguments);
    return status;
}

const Command run_command = {
    .name = "run",
    .synopsis = "WORKLOAD... [OPTION...]\n       corecast run [OPTION...] -- PROGRAM [ARG...]",
    .summary = "Simulate a recording, a ChampSim trace or a program; several run at once",
    .example = "corecast run xz.rec --core haswell --set core.rob=128",
    .options = OPTIONS,
    .run = run_main,
};
