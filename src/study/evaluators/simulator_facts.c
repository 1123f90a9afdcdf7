#include "base/hash.h"
#include "base/text/text_file.h"
#include "design/widths.h"
#include "machine/history/plugin/plugin.h"
#include "machine/learned/engine.h"
#include "study/evaluators/evaluators.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { MOST_PLUGIN_BYTES = 64 << 20 };

static void add_count(Facts *facts, const char *name, uint64_t count) {
    char text[QUANTITY_TEXT];
    if (count)
        facts_add(facts, name, format_grouped(count, text), false);
}

/* A plugin is known by its source, wherever it lies. It is compiled now, so that a fault in it or a missing compiler
 * stops the study, instead of being stored against designs. */
static bool add_plugin(Facts *facts, const char *name, const char *path, bool may_be_absent, Error *error) {
    const Plugin *plugin = plugin_load(path, error);
    char *source = plugin ? text_file_read(path, MOST_PLUGIN_BYTES, error) : NULL;
    if (!source)
        return false;
    char text[QUANTITY_TEXT];
    snprintf(text, sizeof text, "source %016" PRIx64, hash_bytes(source, strlen(source), 0));
    facts_add(facts, name, text, may_be_absent);
    free(source);
    /* Studies of the first release lack this fact. */
    char *subject = format_text("the fingerprint of the headers and CC options of %s", name);
    snprintf(text, sizeof text, "%016" PRIx64, plugin->headers_hash);
    facts_add(facts, subject, text, true);
    free(subject);
    return true;
}

/* A table of delays is known by its figures. */
static bool add_delay_table(Facts *facts, const char *name, const char *path, bool may_be_absent, Error *error) {
    const DelayTable *table = delay_table_pin(path, error);
    if (!table)
        return false;
    char text[QUANTITY_TEXT];
    snprintf(text, sizeof text, "table %016" PRIx64, delay_table_fingerprint(table));
    facts_add(facts, name, text, may_be_absent);
    return true;
}

static bool add_file(Facts *facts, const Parameter *parameter, const char *name, const char *path, bool may_be_absent,
                     Error *error) {
    return (parameter->takes_delay_table ? add_delay_table : add_plugin)(facts, name, path, may_be_absent, error);
}

/* A parameter at its default adds nothing, so that a study outlives the adding of parameters. */
static bool add_base(Facts *facts, const Space *space, Error *error) {
    Config defaults;
    config_init(&defaults);
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char name[SETTING_TEXT];
        char text[SETTING_TEXT];
        char default_text[SETTING_TEXT];
        snprintf(name, sizeof name, "the base core's %s", parameter->key);
        config_text(&space->base, parameter, text);
        if (is_users_file(parameter, text)) {
            if (!add_file(facts, parameter, name, text, false, error))
                return false;
        } else if (strcmp(text, config_text(&defaults, parameter, default_text)) != 0) {
            facts_add(facts, name, text, false);
        }
    }
    return true;
}

/* core.width scales the widths and counts of units that the base spells out, unless --set has taken them out of that.
 * The first release did not scale them, so its studies of such a space differ here. */
static void add_widths(Facts *facts, const Space *space) {
    bool is_scaled = false;
    for (size_t i = 0; space_find(space, "core.width") && i < WIDTH_FOLLOWERS; i++) {
        is_scaled |= is_scaled_by_width(&space->base, width_follower(i));
        if (!space->base.layers.scaling.is_kept[i])
            continue;
        char *name = format_text("--set %s", width_follower(i)->key);
        facts_add(facts, name, config_text(&space->base, width_follower(i), (ComponentName){0}), false);
        free(name);
    }
    if (is_scaled)
        facts_add(facts, "the effect of core.width on the base's stages and units", "to scale them", false);
}

static bool add_if_file(Facts *facts, const Space *space, const Column *column, Value value, Error *error) {
    if (!value.word || !is_users_file(column->parameter, value.word))
        return true;
    char *name =
        format_text("the %s %s", column->parameter->takes_delay_table ? "table of delays" : "plugin", value.word);
    char *path = path_beside(space->path, value.word);
    bool is_added =
        add_file(facts, column->parameter, name, path, true, error) || FAIL_AT_NODE(error, space->path, column);
    free(name);
    free(path);
    return is_added;
}

static bool add_files(Facts *facts, const Space *space, const Column *column, Error *error) {
    for (uint64_t i = 0; column->axis.listed && i < column->axis.count; i++)
        if (!add_if_file(facts, space, column, column->axis.listed[i], error))
            return false;
    for (size_t i = 0; i < column->formula.terms.count; i++)
        if (!add_if_file(facts, space, column, column->formula.terms.items[i].literal, error))
            return false;
    return true;
}

/* Nothing is added for a whole simulation, so that studies from before there was sampling still agree. */
static void add_sampling(Facts *facts, size_t workload, const SimulationSettings *settings) {
    if (settings->sampling == SAMPLING_WHOLE)
        return;
    bool is_live = settings->sampling == SAMPLING_LIVE;
    char *name = format_text("the sampling of workload %zu", workload + 1);
    char *target = settings->samples ? format_text("--samples %" PRIu64, settings->samples)
                                     : format_text("--error %.10g%%", 100 * settings->error);
    char *baseline = is_live && settings->is_calibrated
                         ? format_text(" --baseline %016" PRIx64, config_hash(&settings->baseline, 0))
                         : copy_text("");
    char *value = format_text("'%s %s --confidence %.10g%%%s%s%s' (version %d)", SAMPLING_NAMES[settings->sampling],
                              target, 100 * settings->confidence, is_live ? " --estimator " : "",
                              is_live ? ESTIMATOR_NAMES[settings->estimator] : "", baseline, SAMPLING_VERSION);
    facts_add(facts, name, value, false);
    free(value);
    free(baseline);
    free(target);
    free(name);
}

static void add_engine(Facts *facts, const Engine *engine) {
    if (!engine)
        return;
    char *value = format_text("%016" PRIx64 " (--back-end %s --subtrace %zu)", engine->fingerprint,
                              BACK_END_NAMES[engine->batching.back_end], engine->batching.length);
    facts_add(facts, "the learned engine's model", value, false);
    free(value);
}

static void add_warnings(Facts *facts, const Mix *mix) {
    for (size_t i = 0; i < mix_size(mix); i++) {
        const Names *warnings = workload_warnings(mix_workload(mix, i));
        for (size_t j = 0; j < warnings->count; j++)
            names_add(&facts->warnings, warnings->items[j]);
    }
}

bool simulator_list_facts(const Space *space, Simulation *const *simulations, Facts *facts, Error *error) {
    Window window = simulation_settings(simulations[0])->window;
    add_count(facts, "the simulator's model version", MODEL_VERSION);
    if (space->base.cores > 1 || space_find(space, "cores"))
        add_count(facts, "the version of the model of several cores", CHIP_VERSION);
    char version[QUANTITY_TEXT];
    facts_add(facts, CRITICAL_PATH_FACT, format_grouped(CRITICAL_PATH_VERSION, version), true);
    add_count(facts, "the number of workloads", space->evaluation.workloads.count);
    for (size_t i = 0; i < space->evaluation.workloads.count; i++) {
        char name[SETTING_TEXT];
        char text[QUANTITY_TEXT];
        snprintf(name, sizeof name, "the fingerprint of workload %zu", i + 1);
        snprintf(text, sizeof text, "%016" PRIx64, mix_fingerprint(simulation_mix(simulations[i])));
        facts_add(facts, name, text, false);
        snprintf(name, sizeof name, "the weight of workload %zu", i + 1);
        facts_add(facts, name, format_quantity(space->evaluation.workloads.items[i].weight, UNIT_COUNT, text), false);
        add_sampling(facts, i, simulation_settings(simulations[i]));
        add_warnings(facts, simulation_mix(simulations[i]));
    }
    add_engine(facts, simulation_settings(simulations[0])->engine);
    add_count(facts, "--skip", window.skip);
    add_count(facts, "--warmup", window.warmup);
    add_count(facts, "--instructions", window.instructions);
    add_count(facts, "--guest-thread", window.thread);
    for (size_t i = 0; i < space->set_count; i++)
        if (!add_files(facts, space, &space->columns.items[i], error))
            return false;
    add_widths(facts, space);
    return add_base(facts, space, error);
}
