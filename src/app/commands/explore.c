#include "app/interrupt.h"
#include "app/options/simulation_options.h"
#include "app/options/slurm_options.h"
#include "app/output/explore_report.h"
#include "app/output/progress.h"
#include "study/method.h"
#include "study/study.h"

extern const Command explore_command;

#define NOT_GIVEN UINT64_MAX
enum { MOST_POPULATION = 10000, MOST_BATCH = 1000000 };

typedef struct {
    SimulationOptions simulation;
    SlurmOptions slurm;
    TextList workloads;
    const char *method;
    const char *study;
    const char *sampling_error;
    uint64_t budget;
    const char *temperature;
    uint64_t population;
    uint64_t batch;
    uint64_t top;
    uint64_t jobs;
    const char *runs;
    bool retries_failed;
    bool critical_path;
    bool json;
} ExploreOptions;

static bool show_progress(void *context, double fraction) {
    (void)context;
    progress_show("Exploring", fraction);
    return !was_interrupted();
}

static void show_estimate(void *context, const char *text) {
    (void)context;
    progress_clear();
    fprintf(stderr, "%s\n", text);
}

static bool read_explore_setup(Setup *setup, const ExploreOptions *options, Error *error) {
    if (!read_setup(&options->simulation, &options->workloads, options->study, setup, error))
        return false;
    setup->traces = options->critical_path;
    setup->jobs = options->jobs ? options->jobs : setup->simulation.threads;
    if (options->runs) {
        free(setup->runs);
        setup->runs = copy_text(options->runs);
    }
    return read_share("sampling-error", options->sampling_error, &setup->simulation.error, error);
}

static bool read_temperature(const char *text, double *temperature, Error *error) {
    return (parse_percentage(text, BARE_IS_FRACTION, temperature) && *temperature > 0 && isfinite(*temperature)) ||
           FAIL_USAGE(error, "--temperature: '%s' is not a number or a percentage above 0", text);
}

static bool read_search_settings(SearchSettings *search, const ExploreOptions *options, Error *error) {
    if (options->population != NOT_GIVEN && (options->population < 2 || options->population > MOST_POPULATION))
        return FAIL_USAGE(error, "--population is from 2 to %d", MOST_POPULATION);
    if (!options->batch || (options->batch != NOT_GIVEN && options->batch > MOST_BATCH))
        return FAIL_USAGE(error, "--batch is from 1 to %d", MOST_BATCH);
    search->method = method_find(options->method, error);
    if (!search->method)
        return false;
    search->is_usual_budget = options->budget == NO_BUDGET;
    search->budget = search->is_usual_budget ? search->method->default_budget : options->budget;
    search->seed = options->simulation.seed;
    search->population = options->population == NOT_GIVEN ? 0 : options->population;
    search->batch_size = options->batch == NOT_GIVEN ? 0 : options->batch;
    return read_share("error", options->simulation.error, &search->target_error, error) &&
           (!options->temperature || read_temperature(options->temperature, &search->temperature, error));
}

static bool check_slurm_options(const SlurmOptions *options, Error *error) {
    const SlurmSettings *settings = &options->settings;
    bool has_details = settings->partition || settings->account || settings->time || settings->memory ||
                       settings->cpus || settings->tasks || settings->batch || options->parent ||
                       options->options.count;
    return options->is_wanted || !has_details || FAIL_USAGE(error, "the --slurm-* options need --slurm");
}

static bool use_slurm(Study *study, const ExploreOptions *options, Error *error) {
    SlurmSettings settings = options->slurm.settings;
    settings.options = options->slurm.options.items;
    settings.option_count = options->slurm.options.count;
    return study_use_slurm(study, &settings, options->slurm.parent, options->study, error);
}

static bool explore_and_print(Study *study, const StudyRequest *request, bool as_json, Error *error) {
    StudyReport report;
    catch_interrupts();
    bool is_done = study_explore(study, request, &report, error);
    progress_clear();
    if (is_done) {
        (as_json ? print_exploration_json : print_exploration)(&report);
        fflush(stdout);
        is_done = study_check_report(request, &report, error);
    }
    study_report_free(&report);
    return is_done;
}

static int explore(const char *path, const ExploreOptions *options) {
    Error error;
    Setup setup = setup_create(path);
    Study study = {0};
    StudyRequest request = {.path = options->study,
                            .retries_failed = options->retries_failed,
                            .top = options->top,
                            .progress = {.report = show_progress}};
    /* On a cluster, the first results say little about how long the others will wait in the queue. */
    request.announcer.say = options->slurm.is_wanted ? NULL : show_estimate;
    bool is_read = read_search_settings(&request.search, options, &error) &&
                   read_explore_setup(&setup, options, &error) && check_slurm_options(&options->slurm, &error);
    request.search.threads = setup.simulation.threads;
    bool is_done = is_read && study_open(&study, &setup, &error) &&
                   (!options->slurm.is_wanted || use_slurm(&study, options, &error)) &&
                   explore_and_print(&study, &request, options->json, &error);
    study_close(&study);
    setup_free(&setup);
    return is_done ? EXIT_DONE : report_error(&error);
}

static const Option OPTIONS[] = {
    {"workload", "FILE[:WEIGHT]", "A recording or trace, in place of the space's own; repeatable",
     INTO(ExploreOptions, workloads)},
    {"study", "FILE", "Keep every result here, and resume from it", INTO(ExploreOptions, study)},
    {"method", "METHOD", "auto (the default), grid, random, or another that the manual lists",
     INTO(ExploreOptions, method)},
    {"budget", "N", "Stop at N designs, earlier runs' included; 1000 by default, no limit for grid",
     INTO(ExploreOptions, budget)},
    {"batch", "N", "Designs that a method that learns asks for at a time", INTO(ExploreOptions, batch)},
    {"population", "N", "Of a genetic search", INTO(ExploreOptions, population)},
    {"temperature", "T", "At which annealing starts", INTO(ExploreOptions, temperature)},
    {"top", "N", "Designs to show for a single objective; 10 by default", INTO(ExploreOptions, top)},
    SIMULATION_OPTIONS_IN(ExploreOptions, simulation),
    {"sampling-error", "PERCENT", "Sampling's --error, which then is only the model's target",
     INTO(ExploreOptions, sampling_error)},
    {"critical-path", NULL, "Keep each design's cycles by cause, as critical_path.CAUSE",
     INTO(ExploreOptions, critical_path)},
    {"jobs", "N", "Outside commands to run at a time; as many as --threads by default", .letter = 'j',
     INTO(ExploreOptions, jobs)},
    {"runs", "FOLDER", "Where they leave their files; STUDY.runs by default", INTO(ExploreOptions, runs)},
    {"retry-failed", NULL, "Evaluate the study's failed designs again", INTO(ExploreOptions, retries_failed)},
    SLURM_OPTIONS_IN(ExploreOptions, slurm),
    {"json", NULL, "Print one JSON object", INTO(ExploreOptions, json)},
    {0},
};

static int run(int argc, char **argv) {
    ExploreOptions given = {DEFAULT_SIMULATION_OPTIONS, .method = "auto",  .budget = NO_BUDGET, .top = 10,
                            .population = NOT_GIVEN,    .batch = NOT_GIVEN};
    Arguments arguments = read_arguments(&explore_command, &given, argc, argv);
    int status = arguments.operands.count == 1 && !arguments.program ? explore(arguments.operands.items[0], &given)
                                                                     : report_usage(&explore_command, "give one space");
    arguments_free(&arguments);
    return status;
}

const Command explore_command = {
    .name = "explore",
    .synopsis = "SPACE.yaml [--workload FILE]... [--study FILE] [OPTION...]",
    .summary = "Simulate the designs of a space, and print the best",
    .example = "corecast explore space.yaml --workload xz.rec --study xz.study",
    .options = OPTIONS,
    .run = run,
};
