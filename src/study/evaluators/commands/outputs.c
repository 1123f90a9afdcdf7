#include "study/evaluators/commands/outputs.h"

#include "base/system/folder.h"
#include "base/text/text_file.h"

#include <assert.h>
#include <string.h>
#include <unistd.h>

enum { MOST_OWN_FILE_BYTES = 1 << 20 };

Locations locations_of(const Space *space) {
    char *folder = path_beside(space->path, ".");
    char *real = realpath(folder, NULL);
    Locations locations = {.space_dir = real ? real : absolute_path(folder)};
    free(folder);
    for (size_t i = 0; i < space->evaluation.workloads.count; i++)
        *ARRAY_ADD(locations.workloads) = absolute_path(space->evaluation.workloads.items[i].path);
    return locations;
}

void locations_free(Locations *locations) {
    free(locations->space_dir);
    names_free(&locations->workloads);
}

size_t run_count(const Locations *locations) {
    return max_u64(locations->workloads.count, 1);
}

PlaceholderValues run_place(const Design *design, const Locations *locations, const char *design_dir, size_t run) {
    char *dir = run_count(locations) > 1 ? format_text("%s/workload%zu", design_dir, run + 1) : copy_text(design_dir);
    return (PlaceholderValues){design, dir, design_dir, locations->space_dir,
                               locations->workloads.count ? locations->workloads.items[run] : NULL};
}

char *read_own_file(const char *folder, const char *name) {
    char *path = format_text("%s/%s", folder, name);
    char *text = text_file_read(path, MOST_OWN_FILE_BYTES, &(Error){0});
    free(path);
    return text;
}

const char *main_file(const Recipe *recipe) {
    for (size_t i = 0; i < recipe->metrics.count; i++)
        if (recipe->metrics.items[i].file)
            return recipe->metrics.items[i].file;
    return NULL;
}

static const char *extension(const char *name) {
    const char *dot = strrchr(name, '.');
    return dot ? dot : name + strlen(name);
}

/* Beside a_stats.txt, config.json is a_config.json. Beside a.log it is a.json, and power.log is a_power.log. */
static char *named_after(const char *output, const char *main_name, const char *name) {
    const char *own = basename(output);
    const char *found = strstr(own, main_name);
    if (found)
        return format_text("%.*s%s", (int)(found - output), output, name);
    int stem = (int)(extension(own) - output);
    return strcmp(extension(own), extension(name)) != 0 ? format_text("%.*s%s", stem, output, extension(name))
                                                        : format_text("%.*s_%s", stem, output, name);
}

static char *find_gzipped(char *path) {
    char *gzipped = format_text("%s.gz", path);
    bool is_gzipped = access(path, F_OK) != 0 && access(gzipped, F_OK) == 0;
    free(is_gzipped ? path : gzipped);
    return is_gzipped ? gzipped : path;
}

char *run_file(const RunFiles *run, const char *file) {
    const PlaceholderValues *place = &run->place;
    char *path = fill_path(file, place->dir, place);
    if (!run->output)
        return find_gzipped(path);
    char *main_path = fill_path(main_file(place->design->space->evaluation.recipe), place->dir, place);
    bool is_main = strcmp(path, main_path) == 0;
    if (is_main || (run->shares_folder && file[0] != '/' && !has_placeholder(file, "space_dir"))) {
        char *own = is_main ? copy_text(run->output) : named_after(run->output, basename(main_path), basename(path));
        free(path);
        path = own;
    }
    free(main_path);
    return find_gzipped(path);
}

/* A reason is the same wherever the folder lies. */
static const char *within(const char *path, const char *folder) {
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && path[length] == '/' ? path + length + 1 : path;
}

static bool read_metric(const Measure *measure, const RunFiles *run, OutputFile *output, Metrics *metrics,
                        Error *error) {
    char *path = run_file(run, measure->file);
    double number;
    bool is_read = read_number(&measure->reading, path, output, &number, error) ||
                   FAIL_AT(error, "%.200s: %s", measure->name, within(path, run->place.design_dir));
    if (is_read)
        metrics_set(metrics, measure->name, number);
    free(path);
    return is_read;
}

OutputStatus read_run_outputs(const RunFiles *run, Metrics *metrics, Error *error) {
    const PlaceholderValues *place = &run->place;
    const Space *space = place->design->space;
    const Measures *measures = &space->evaluation.recipe->metrics;
    for (size_t i = 0; i < measures->count; i++)
        metrics_set(metrics, measures->items[i].name, NAN);
    OutputFile output = {0};
    bool is_read = true;
    for (size_t i = 0; is_read && i < measures->count; i++)
        is_read = !measures->items[i].file || read_metric(&measures->items[i], run, &output, metrics, error);
    OutputStatus end = is_read ? OUTPUT_READ : output.is_ambiguous ? OUTPUT_AMBIGUOUS : OUTPUT_FAILED;
    output_free(&output);
    for (size_t i = 0; is_read && i < measures->count; i++) {
        if (measures->items[i].file)
            continue;
        double value = design_evaluate(place->design, &measures->items[i].formula, metrics).number;
        metrics->items[i].value = isfinite(value) ? value : NAN;
    }
    return end;
}

/* IPC takes the harmonic mean, so that it stays one over the combined CPI. */
static double weighted_mean(const Workloads *workloads, const Metrics *runs, size_t metric) {
    bool is_speed = strcasecmp(runs->items[metric].name, "ipc") == 0;
    double sum = 0;
    double weights = 0;
    for (size_t i = 0; i < workloads->count; i++) {
        double value = runs[i].items[metric].value;
        sum += workloads->items[i].weight * (is_speed ? 1 / value : value);
        weights += workloads->items[i].weight;
    }
    return is_speed ? weights / sum : sum / weights;
}

/* In the order of the space's names. */
void combine_runs(const Space *space, const Metrics *runs, Metrics *metrics) {
    size_t count = runs->count;
    assert(count > 0);
    for (size_t i = 0; i < space->metrics.count; i++) {
        double value = i >= count                              ? runs[i / count - 1].items[i % count].value
                       : space->evaluation.workloads.count > 1 ? weighted_mean(&space->evaluation.workloads, runs, i)
                                                               : runs->items[i].value;
        *ARRAY_ADD(*metrics) = (Metric){copy_text(space->metrics.items[i]), value};
    }
}

OutputStatus read_design_outputs(const Design *design, const Locations *locations, const char *design_dir,
                                 Metrics *metrics, Error *error) {
    Metrics *runs = allocate(run_count(locations), sizeof *runs);
    OutputStatus end = OUTPUT_READ;
    for (size_t i = 0; end == OUTPUT_READ && i < run_count(locations); i++) {
        RunFiles run = {.place = run_place(design, locations, design_dir, i)};
        end = read_run_outputs(&run, &runs[i], error);
        free((char *)run.place.dir);
    }
    if (end == OUTPUT_READ)
        combine_runs(design->space, runs, metrics);
    for (size_t i = 0; i < run_count(locations); i++)
        metrics_free(&runs[i]);
    free(runs);
    return end;
}
