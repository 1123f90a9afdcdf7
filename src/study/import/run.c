#include "study/import/run.h"

#include <string.h>

static bool take_value(Design *design, size_t axis, const char *text, Error *error) {
    const Column *column = &design->space->columns.items[axis];
    Value value;
    if (!value_parse(column->parameter, text, &value, error))
        return false;
    bool is_found = axis_find(&column->axis, value, &design->choices[axis]);
    value_free(&value);
    return is_found || FAIL(error, "%s is %.80s, which the space does not have", column->parameter->key, text);
}

static char *translate(const Measure *recovery, char *text) {
    const YamlNode *meaning = yaml_tree_find(yaml_tree_find(recovery->node, "means"), text);
    const YamlNode *divisor = yaml_tree_find(recovery->node, "divide_by");
    char *end;
    double number = strtod(text, &end);
    char *translated = meaning && meaning->text ? copy_text(meaning->text)
                       : divisor && !*end       ? format_text("%.15g", number / strtod(divisor->text, NULL))
                                                : copy_text(text);
    free(text);
    return translated;
}

static const Measure *find_recovery(const Space *space, size_t axis) {
    const Measures *recoveries = &space->evaluation.recipe->recoveries;
    for (size_t i = 0; i < recoveries->count; i++)
        if (space_find(space, recoveries->items[i].name) == &space->columns.items[axis])
            return &recoveries->items[i];
    return NULL;
}

static OutputStatus recover(Design *design, size_t axis, const RunFiles *files, OutputFile *output, Error *error) {
    const Measure *recovery = find_recovery(design->space, axis);
    char *path = run_file(files, recovery->file);
    char *text = read_text(&recovery->reading, path, output, error);
    text = text ? translate(recovery, text) : NULL;
    bool is_found = (text && take_value(design, axis, text, error)) || FAIL_AT(error, "%s", basename(path));
    free(text);
    free(path);
    return is_found ? OUTPUT_READ : output->is_ambiguous ? OUTPUT_AMBIGUOUS : OUTPUT_FAILED;
}

static bool is_named(const char *pattern, const Column *column) {
    return pattern && has_placeholder(pattern, column->parameter->key);
}

/* The first parameter that varies, and that neither the pattern nor `recover` tells; or NULL. */
static const char *untold_parameter(const Space *space, const char *pattern) {
    for (size_t i = 0; i < space->axis_count; i++) {
        const Column *column = &space->columns.items[i];
        if (column->axis.count > 1 && !is_named(pattern, column) && !find_recovery(space, i))
            return column->parameter->key;
    }
    return NULL;
}

bool check_run_names(const Space *space, const char *pattern, Error *error) {
    size_t length;
    const char *name = pattern ? first_free_name(space, pattern, &length) : NULL;
    const char *untold = name ? untold_parameter(space, pattern) : NULL;
    return !untold ||
           FAIL_USAGE(error, "--names: %.*s is none of the space's 'parameters', and nothing says what {%s} was",
                      (int)length + 2, name, untold);
}

static bool read_name(RunReader *reader, RunPath run, size_t *workload, Error *error) {
    const char *pattern = reader->import->names;
    NameFit fit = pattern ? match_run_name(pattern, run, &reader->design, workload) : NAME_FITS;
    if (fit == NAME_AMBIGUOUS)
        return FAIL(error, "'%s' fits its name in several ways, which give different designs", pattern);
    if (fit != NAME_FITS)
        return FAIL(error, "its name is not '%s' with values that the space has", pattern);
    const char *untold = untold_parameter(reader->design.space, pattern);
    return !untold || FAIL(error, "nothing says what its %s was; give --names, or 'recover:' in the evaluator", untold);
}

static OutputStatus recover_unnamed(RunReader *reader, RunPath run, const RunFiles *files, Error *error) {
    Design *design = &reader->design;
    const Space *space = design->space;
    const char *pattern = reader->import->names;
    OutputFile output = {0};
    OutputStatus end = OUTPUT_READ;
    for (size_t i = 0; end == OUTPUT_READ && i < space->axis_count; i++)
        if (!is_named(pattern, &space->columns.items[i]) && find_recovery(space, i))
            end = recover(design, i, files, &output, error);
    output_free(&output);
    design_update(design);
    if (end != OUTPUT_READ || !pattern || run_name_describes(pattern, run, design))
        return end;
    error_set(error, "its name gives a derived parameter another value than the space does");
    return OUTPUT_FAILED;
}

/* Frees the metrics. */
static bool conclude(RunReader *reader, const char *run, size_t workload, OutputStatus end, Metrics *metrics,
                     const Error *fault, Error *error) {
    if (end == OUTPUT_READ)
        past_results_add(&reader->import->found, &reader->design, run, workload, (Outcome){.metrics = *metrics});
    else if (end == OUTPUT_FAILED)
        import_leave_out(reader->import, run, fault->message);
    metrics_free(metrics);
    return end != OUTPUT_AMBIGUOUS || FAIL(error, "%.500s: %.1500s", run, fault->message);
}

/* A path that is a file or names a workload is one run. Any other folder is laid out as `explore` lays one out. */
static OutputStatus read_foreign_run(RunReader *reader, RunPath run, bool shares_folder, size_t workload,
                                     Metrics *metrics, Error *error) {
    const Locations *locations = &reader->locations;
    bool is_one_run = run.is_file || workload != ALL_WORKLOADS;
    char *folder = copy_text(run.path);
    if (run.is_file)
        *strrchr(folder, '/') = '\0';
    PlaceholderValues place = run_place(&reader->design, locations, folder, workload == ALL_WORKLOADS ? 0 : workload);
    RunFiles files = {place, run.is_file ? run.path : NULL, shares_folder};
    files.place.dir = is_one_run ? folder : place.dir;
    OutputStatus end = recover_unnamed(reader, run, &files, error);
    if (end == OUTPUT_READ)
        end = is_one_run ? read_run_outputs(&files, metrics, error)
                         : read_design_outputs(&reader->design, locations, folder, metrics, error);
    free((char *)place.dir);
    free(folder);
    return end;
}

bool import_foreign_run(RunReader *reader, RunPath run, bool shares_folder, Error *error) {
    size_t workload = ALL_WORKLOADS;
    bool has_several = run_count(&reader->locations) > 1;
    Metrics metrics = {0};
    Error fault;
    bool is_told = read_name(reader, run, &workload, &fault) &&
                   (!has_several || !run.is_file || workload != ALL_WORKLOADS ||
                    FAIL(&fault, "nothing says which workload it ran; put {workload} in --names"));
    OutputStatus end =
        is_told ? read_foreign_run(reader, run, shares_folder, workload, &metrics, &fault) : OUTPUT_FAILED;
    return conclude(reader, run.path, has_several ? workload : ALL_WORKLOADS, end, &metrics, &fault, error);
}

/* A run whose commands ended well may have failed only for a statistic that was misspelled then. */
static bool identify_own(Design *design, const char *folder, const char *description, Error *error) {
    json_t *object = json_loads(description, 0, NULL);
    char *status = read_own_file(folder, STATUS_FILE);
    bool is_found =
        (status && !strncmp(status, FINISHED, strlen(FINISHED))) || FAIL(error, "its commands did not finish");
    is_found = is_found && (design_from_json(design, object) || FAIL(error, "it is no design of the space"));
    free(status);
    json_decref(object);
    return is_found;
}

bool import_own_run(RunReader *reader, const char *folder, const char *description, Error *error) {
    Metrics metrics = {0};
    Error fault;
    OutputStatus end = identify_own(&reader->design, folder, description, &fault)
                           ? read_design_outputs(&reader->design, &reader->locations, folder, &metrics, &fault)
                           : OUTPUT_FAILED;
    return conclude(reader, folder, ALL_WORKLOADS, end, &metrics, &fault, error);
}
