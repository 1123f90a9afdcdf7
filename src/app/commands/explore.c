#include "app/interrupt.h"
#include "app/options/simulation_options.h"
#include "app/options/slurm_options.h"
#include "app/output/explore_report.h"
#include "app/output/progress.h"
#include "study/evaluators/commands/fail_fast.h"
#include "study/method.h"
#include "study/setup.h"
#include "study/space/default_objective.h"
#include "study/surrogate/baselines.h"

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

/* Whether the exploration did its job; it warns of one that did it only in part. */
static bool judge_ending(const Exploration *exploration, const Ranking *ranking, const char *study, Error *error) {
    const char *path = exploration->space->path;
    const Constraint *excluding = exploration->excluding;
    char count[QUANTITY_TEXT];
    if (exploration->ending == END_INTERRUPTED)
        return FAIL(error, "interrupted; %s",
                    study ? "the same command carries on from here" : "only --study keeps results");
    if (exploration->ending == END_GAVE_UP) {
        error_set(error,
                  "%s:%u: gave up after the constraints excluded %s designs in a row, the last by '%.200s'; narrow the "
                  "ranges, make a parameter derived, or list the constrained ones first for --method grid",
                  path, excluding->line, format_grouped(exploration->excluded_in_a_row, count),
                  excluding->expression.text);
        if (!ranking->evaluations)
            return false;
        warning("%s", error->message);
    }
    if (!ranking->evaluations && exploration->ending == END_EXHAUSTED)
        return FAIL(error, "%s:%u: the constraints exclude every design, the last by '%.200s'", path, excluding->line,
                    excluding->expression.text);
    if (ranking->failed && ranking->failed == ranking->evaluations)
        return FAIL(error, "every design failed; the first: %.1500s", ranking->first_failure);
    if (ranking->infeasible && !ranking->designs.count)
        warning("no design evaluated meets the constraints and has a value for every objective");
    return true;
}

static bool explore_and_report(Exploration *exploration, const ExploreOptions *options, Error *error) {
    Ranking ranking = {0};
    catch_interrupts();
    bool is_done = exploration_run(exploration, error) &&
                   ranking_build(&ranking, exploration->store, exploration->space, max_u64(options->top, 1), error);
    progress_clear();
    if (is_done) {
        (options->json ? print_exploration_json : print_exploration)(exploration, &ranking);
        fflush(stdout);
        is_done = judge_ending(exploration, &ranking, options->study, error);
    }
    ranking_free(&ranking);
    findings_free(&exploration->findings);
    return is_done;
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
    char *end;
    *temperature = strtod(text, &end);
    *temperature /= *end == '%' ? 100 : 1;
    return (!end[*end == '%'] && *temperature > 0 && isfinite(*temperature)) ||
           FAIL_USAGE(error, "--temperature: '%s' is not a number or a percentage above 0", text);
}

static bool read_search_options(Exploration *exploration, const ExploreOptions *options, Error *error) {
    if (options->population != NOT_GIVEN && (options->population < 2 || options->population > MOST_POPULATION))
        return FAIL_USAGE(error, "--population is from 2 to %d", MOST_POPULATION);
    if (!options->batch || (options->batch != NOT_GIVEN && options->batch > MOST_BATCH))
        return FAIL_USAGE(error, "--batch is from 1 to %d", MOST_BATCH);
    exploration->population = options->population == NOT_GIVEN ? 0 : options->population;
    exploration->batch_size = options->batch == NOT_GIVEN ? 0 : options->batch;
    return read_share("error", options->simulation.error, &exploration->target_error, error) &&
           (!options->temperature || read_temperature(options->temperature, &exploration->temperature, error));
}

/* For questions put to the study later. */
static bool note_search(const Exploration *exploration, Error *error) {
    char *seed = format_text("%llu", (unsigned long long)exploration->seed);
    bool is_noted = store_put_note(exploration->store, "method", exploration->method->name, error) &&
                    store_put_note(exploration->store, "seed", seed, error);
    free(seed);
    return is_noted;
}

static bool open_screen(Exploration *exploration, const Setup *setup, const char *study, Error *error) {
    if (!exploration->space->screen.is_present || !exploration->method->reads_trials)
        return true;
    exploration->baselines = baselines_open(setup, exploration->space, study, error);
    return exploration->baselines;
}

static bool explore_space(const Setup *setup, const Space *space, const Method *method, const ExploreOptions *options,
                          Error *error) {
    Exploration exploration = {
        .space = space,
        .method = method,
        .budget = options->budget == NO_BUDGET ? method->default_budget : options->budget,
        .seed = options->simulation.seed,
        .threads = setup->simulation.threads,
        .progress = {.report = show_progress},
    };
    if (!read_search_options(&exploration, options, error))
        return false;
    warn_if_ranked_by_cycles(space);
    exploration.evaluator = open_evaluator(&options->slurm, setup, space, options->study, error);
    if (!exploration.evaluator)
        return false;
    exploration.evaluator->traces = setup->traces;
    if (!setup->traces || exploration.evaluator->can_trace)
        exploration.store = store_open_to_write(options->study, space, &exploration.evaluator->facts, error);
    else
        (void)FAIL_USAGE(error, "--critical-path: the evaluator of %s does not give the critical path", space->path);
    bool is_done =
        exploration.store && setup_save(setup, exploration.store, error) && note_search(&exploration, error) &&
        (!options->retries_failed || store_forget_failures(exploration.store, error)) &&
        add_fail_fast(&exploration.evaluator, space, exploration.store, error) &&
        open_screen(&exploration, setup, options->study, error) && explore_and_report(&exploration, options, error);
    baselines_close(exploration.baselines);
    if (exploration.store)
        store_close(exploration.store);
    exploration.evaluator->close(exploration.evaluator);
    return is_done;
}

static int explore(const char *path, const ExploreOptions *options) {
    Error error;
    Setup setup = setup_create(path);
    Space space = {0};
    const Method *method = method_find(options->method, &error);
    bool is_done = method && read_explore_setup(&setup, options, &error) && setup_load_space(&setup, &space, &error) &&
                   explore_space(&setup, &space, method, options, &error);
    space_free(&space);
    setup_free(&setup);
    return is_done ? EXIT_DONE : report_error(&error);
}

static int run(int argc, char **argv) {
    ExploreOptions given = {DEFAULT_SIMULATION_OPTIONS, .method = "auto",  .budget = NO_BUDGET, .top = 10,
                            .population = NOT_GIVEN,    .batch = NOT_GIVEN};
    const Option options[] = {
        {"workload", "FILE[:WEIGHT]", "A recording or trace, in place of the space's own; repeatable",
         .list = &given.workloads},
        {"study", "FILE", "Keep every result here, and resume from it", .text = &given.study},
        {"method", "METHOD", "auto (the default), grid, random, or another that the manual lists",
         .text = &given.method},
        {"budget", "N", "Stop at N designs, earlier runs' included; 1000 by default, no limit for grid",
         .count = &given.budget},
        {"batch", "N", "Designs that a method that learns asks for at a time", .count = &given.batch},
        {"population", "N", "Of a genetic search", .count = &given.population},
        {"temperature", "T", "At which annealing starts", .text = &given.temperature},
        {"top", "N", "Designs to show for a single objective; 10 by default", .count = &given.top},
        SIMULATION_OPTIONS(given.simulation),
        {"sampling-error", "PERCENT", "Sampling's --error, which then is only the model's target",
         .text = &given.sampling_error},
        {"critical-path", NULL, "Keep each design's cycles by cause, as critical_path.CAUSE",
         .flag = &given.critical_path},
        {"jobs", "N", "Outside commands to run at a time; as many as --threads by default", .letter = 'j',
         .count = &given.jobs},
        {"runs", "FOLDER", "Where they leave their files; STUDY.runs by default", .text = &given.runs},
        {"retry-failed", NULL, "Evaluate the study's failed designs again", .flag = &given.retries_failed},
        SLURM_OPTIONS(given.slurm),
        {"json", NULL, "Print one JSON object", .flag = &given.json},
        {0},
    };
    Arguments arguments = parse_arguments(&explore_command, options, argc, argv);
    int status = arguments.operands.count == 1 && !arguments.program ? explore(arguments.operands.items[0], &given)
                                                                     : report_usage(&explore_command, "give one space");
    free(arguments.operands.items);
    free(given.workloads.items);
    free(given.slurm.options.items);
    free(given.simulation.settings.items);
    return status;
}

const Command explore_command = {
    .name = "explore",
    .synopsis = "SPACE.yaml [--workload FILE]... [--study FILE] [OPTION...]",
    .summary = "Simulate the designs of a space, and print the best",
    .example = "corecast explore space.yaml --workload xz.rec --study xz.study",
    .run = run,
};
