#include "study/import/import.h"
#include "app/options/simulation_options.h"
#include "app/output/json_output.h"

#include <stdio.h>

extern const Command import_command;

static const char *const REPEATS_NAMES[] = {
    [REPEATS_MEAN] = "mean", [REPEATS_FIRST] = "first", [REPEATS_LAST] = "last", [REPEATS_UNSAID] = NULL};

typedef struct {
    SimulationOptions simulation;
    TextList workloads;
    const char *study;
    const char *names;
    const char *repeats;
    bool replaces;
    bool json;
} ImportOptions;

static void print_count(const char *label, uint64_t count, const char *remark) {
    char text[QUANTITY_TEXT];
    printf("%-11s%s%s\n", label, format_grouped(count, text), remark);
}

static void print_import(const Import *import, bool as_json) {
    if (as_json) {
        json_print(json_pack("{sI sI sI sI sI}", "imported", (json_int_t)import->imported, "failed",
                             (json_int_t)import->failed, "present", (json_int_t)import->present, "repeated",
                             (json_int_t)import->repeated, "skipped", (json_int_t)import->skipped));
        return;
    }
    print_count("Imported", import->imported, "");
    if (import->failed)
        print_count("Failed", import->failed, " of those");
    if (import->present)
        print_count("Present", import->present, " more were in the study already; --replace takes these instead");
    if (import->repeated)
        print_count("Repeats", import->repeated, " further results were of the same designs");
    if (import->skipped)
        print_count("Left out", import->skipped, "");
}

/* The evaluator is opened only for its facts, which `explore` will hold the study to. */
static Store *open_study(const Setup *setup, const Space *space, const char *path, Error *error) {
    Evaluator *evaluator = setup_open_evaluator(setup, space, error);
    if (!evaluator)
        return NULL;
    Store *store = store_open_to_write(path, space, &evaluator->facts, error);
    evaluator->close(evaluator);
    return store;
}

static int import_sources(const TextList *operands, const ImportOptions *options) {
    Error error;
    Setup setup = setup_create(operands->items[0]);
    Space space = {0};
    Import import = {
        .space = &space, .names = options->names, .repeats = REPEATS_UNSAID, .replaces = options->replaces};
    if (read_choice("repeats", options->repeats, REPEATS_NAMES, &import.repeats, &error) &&
        read_setup(&options->simulation, &options->workloads, options->study, &setup, &error) &&
        setup_load_space(&setup, &space, &error))
        import.store = open_study(&setup, &space, options->study, &error);
    bool is_done = import.store && import_results(&import, operands->items + 1, operands->count - 1, &error) &&
                   setup_save(&setup, import.store, &error);
    if (is_done)
        print_import(&import, options->json);
    if (import.store)
        store_close(import.store);
    space_free(&space);
    setup_free(&setup);
    return is_done ? EXIT_DONE : report_error(&error);
}

static const Option OPTIONS[] = {
    {"study", "FILE", "The study to add to, or to make", INTO(ImportOptions, study)},
    {"names", "PATTERN", "How the runs' folders or files are named, as rob{rob}-{predictor}_*",
     INTO(ImportOptions, names)},
    {"repeats", "WHICH", "What counts where results of one design differ: mean, first or last",
     INTO(ImportOptions, repeats)},
    {"replace", NULL, "Take these results in place of those that the study has", INTO(ImportOptions, replaces)},
    {"workload", "FILE[:WEIGHT]", "This and the options below are as 'explore' will be given them",
     INTO(ImportOptions, workloads)},
    SIMULATION_OPTIONS_IN(ImportOptions, simulation),
    {"json", NULL, "Print one JSON object", INTO(ImportOptions, json)},
    {0},
};

static int run(int argc, char **argv) {
    ImportOptions given = {.simulation = DEFAULT_SIMULATION_OPTIONS};
    Arguments arguments = read_arguments(&import_command, &given, argc, argv);
    int status = arguments.operands.count >= 2 && !arguments.program && given.study
                     ? import_sources(&arguments.operands, &given)
                     : report_usage(&import_command, "give a space, a folder or table, and --study");
    arguments_free(&arguments);
    return status;
}

const Command import_command = {
    .name = "import",
    .synopsis = "SPACE.yaml FOLDER-or-TABLE... --study FILE [OPTION...]",
    .summary = "Put past runs or a table of results into a study",
    .example = "corecast import space.yaml old-runs --names 'rob{rob}' --study gem5.study",
    .options = OPTIONS,
    .run = run,
};
