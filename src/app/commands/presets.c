#include "design/presets.h"
#include "app/options/simulation_options.h"
#include "app/output/json_output.h"
#include "app/output/text_table.h"
#include "app/output/width_summary.h"
#include "design/core_file.h"
#include "study/space/expressions/value.h"

extern const Command presets_command;

static int list_presets(bool json) {
    TextTable table = {.columns = 2};
    json_t *list = json_array();
    for (const Preset *preset = PRESETS; preset->name; preset++) {
        char *description = preset_description(preset);
        if (json) {
            json_array_append_new(list, json_pack("{ss ss}", "name", preset->name, "description", description));
        } else {
            text_table_add(&table, preset->name);
            text_table_add(&table, description);
        }
        free(description);
    }
    if (json) {
        json_print(json_pack("{sO}", "presets", list));
    } else {
        text_table_print(&table);
        puts("\n'corecast presets NAME --source' says where a preset's figures come from.");
    }
    json_decref(list);
    return EXIT_DONE;
}

static void print_json(const Config *config) {
    json_t *object = json_object();
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        Value value = value_of_setting(config, parameter);
        json_object_set_new(object, parameter->key,
                            value.word ? json_any_text(value.word) : value_to_json(parameter, value));
        value_free(&value);
    }
    json_print(object);
}

static int write_core(const SimulationOptions *options, bool json) {
    Config config;
    Error error;
    if (!config_load(&config, options->core, &error) || !apply_settings(options, &config, &error))
        return report_error(&error);
    Config resolved = config;
    if (!config_resolve(&resolved, &error))
        return report_error(&error);
    if (json) {
        print_json(&config);
    } else {
        config_write(&config, stdout);
        puts("\n# With every auto worked out, the settings above gave");
        print_widths(&resolved, "#   ");
    }
    return EXIT_DONE;
}

static int print_source(const char *name) {
    Error error;
    const Preset *preset = preset_find(name, &error);
    if (!preset)
        return report_error(&error);
    fputs(preset->text, stdout);
    return EXIT_DONE;
}

typedef struct {
    SimulationOptions simulation;
    bool source;
    bool json;
} PresetsOptions;

static const Option OPTIONS[] = {
    {"set", "KEY=VALUE", "Change a parameter first; repeatable", INTO(PresetsOptions, simulation.settings)},
    {"source", NULL, "Print a preset's own file, which says where its figures come from", INTO(PresetsOptions, source)},
    {"json", NULL, "Print one JSON object", INTO(PresetsOptions, json)},
    {0},
};

static int run(int argc, char **argv) {
    PresetsOptions given = {0};
    Arguments arguments = read_arguments(&presets_command, &given, argc, argv);
    given.simulation.core = arguments.operands.count ? arguments.operands.items[0] : NULL;
    int status;
    if (arguments.operands.count > 1 || arguments.program)
        status = report_usage(&presets_command, "give at most one core");
    else if (given.source && (!given.simulation.core || given.json || given.simulation.settings.count))
        status = report_usage(&presets_command, "--source takes a preset's name and no other option");
    else if (given.source)
        status = print_source(given.simulation.core);
    else
        status = given.simulation.core || given.simulation.settings.count ? write_core(&given.simulation, given.json)
                                                                          : list_presets(given.json);
    arguments_free(&arguments);
    return status;
}

const Command presets_command = {
    .name = "presets",
    .synopsis = "[CORE [--set KEY=VALUE]...] [--source] [--json]",
    .summary = "List the preset cores, or write any core as YAML",
    .example = "corecast presets haswell --set core.rob=256 > mine.yaml",
    .options = OPTIONS,
    .run = run,
};
