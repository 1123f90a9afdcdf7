#include "study/setup.h"

#include "base/text/text_file.h"
#include "design/chip.h"
#include "design/core_file.h"
#include "design/overrides.h"
#include "machine/machine_metrics.h"
#include "study/evaluators/evaluators.h"

#include <string.h>
#include <unistd.h>

Setup setup_create(const char *space_path) {
    char *folder = get_current_dir_name();
    return (Setup){.folder = folder ? folder : copy_text("."), .space_path = copy_text(space_path)};
}

void setup_free(Setup *setup) {
    free(setup->folder);
    free(setup->space_path);
    free(setup->core);
    names_free(&setup->settings);
    names_free(&setup->workloads);
    free(setup->runs);
    free(setup->space_text);
    free(setup->base);
    *setup = (Setup){0};
}

static void warn_of_overridden_settings(const Space *space, const Names *settings) {
    for (size_t i = 0; i < settings->count; i++) {
        size_t length = strcspn(settings->items[i], " =");
        for (const Column *column = space->columns.items; column < space->columns.items + space->set_count; column++)
            if (strlen(column->parameter->key) == length &&
                !strncasecmp(column->parameter->key, settings->items[i], length))
                warning("--set %s has no effect: %s:%u sets it", settings->items[i], space->path, column->line);
    }
}

static bool load_base(Setup *setup, Space *space, Error *error) {
    if (setup->base) {
        space->base = *setup->base;
        return true;
    }
    if (!space_load_base(space, error) || (setup->core && !config_load(&space->base, setup->core, error)) ||
        !config_override(&space->base, (const char *const *)setup->settings.items, setup->settings.count, error))
        return false;
    config_keep_overrides(&space->base, (const char *const *)setup->settings.items, setup->settings.count);
    warn_of_overridden_settings(space, &setup->settings);
    setup->base = allocate(1, sizeof *setup->base);
    *setup->base = space->base;
    return true;
}

static bool use_workloads(const Names *workloads, Space *space, Error *error) {
    if (!workloads->count || space_use_workloads(space, (const char *const *)workloads->items, workloads->count, error))
        return true;
    error->is_usage = true;
    return FAIL_AT(error, "--workload");
}

/* Samples cannot simulate a chip, and a study should not compare estimates of some designs with exact results of
 * others. */
static bool may_have_chips(const Space *space) {
    return hardware_threads(&space->base) > 1 || space->base.chip.copies > 1 || space_find(space, "cores") ||
           space_find(space, "core.smt") || space_find(space, "workload.copies");
}

bool setup_load_space(Setup *setup, Space *space, Error *error) {
    *space = (Space){0};
    if (!setup->space_text)
        setup->space_text = text_file_read(setup->space_path, YAML_MOST_BYTES, error);
    if (!setup->space_text || !space_parse(space, setup->space_path, setup->space_text, error) ||
        !load_base(setup, space, error) || !use_workloads(&setup->workloads, space, error))
        return false;
    if (setup->may_sample && setup->simulation.sampling == SAMPLING_AUTO && !may_have_chips(space))
        settings_sample_if_cheaper(&setup->simulation);
    setup->may_sample = false;
    Metrics metrics = {0};
    Space simulated = screen_view(space);
    list_combined_metrics(&simulated, &metrics);
    if (setup->traces)
        list_critical_path_metrics(&metrics);
    bool is_compiled = space_compile(space, &metrics, error);
    metrics_free(&metrics);
    return is_compiled;
}

Evaluator *setup_open_evaluator(const Setup *setup, const Space *space, Error *error) {
    if (space->evaluation.kind == EVALUATOR_COMMAND)
        return command_open(space, setup->runs, setup->jobs, error);
    if (space->evaluation.kind == EVALUATOR_TABLE)
        return lookup_open(space);
    return simulator_open(space, &setup->simulation, error);
}

Evaluator *setup_open_screen(const Setup *setup, const Space *space, Error *error) {
    return screen_open(space, &setup->simulation, error);
}

static bool is_plugin(Value value) {
    return value.word && is_plugin_path(value.word);
}

static bool names_plugin(const Column *column) {
    bool is_named = false;
    for (uint64_t i = 0; column->axis.listed && i < column->axis.count; i++)
        is_named |= is_plugin(column->axis.listed[i]);
    for (size_t i = 0; i < column->formula.terms.count; i++)
        is_named |= is_plugin(column->formula.terms.items[i].literal);
    return is_named;
}

static bool has_plugin(const Config *config) {
    char text[SETTING_TEXT];
    for (size_t i = 0; parameter_at(i); i++)
        if (is_plugin_path(config_text(config, parameter_at(i), text)))
            return true;
    return false;
}

bool setup_runs_code(const Setup *setup, const Space *space) {
    bool runs_code = space->evaluation.kind == EVALUATOR_COMMAND || has_plugin(&space->base) ||
                     (setup->simulation.is_calibrated && has_plugin(&setup->simulation.baseline));
    for (size_t i = 0; i < space->configured_count; i++)
        runs_code |= names_plugin(&space->columns.items[i]);
    return runs_code;
}
