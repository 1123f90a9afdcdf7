#include "app/options/command.h"
#include "app/output/json_output.h"
#include "app/output/text_table.h"
#include "design/parameters/parameter_listing.h"

#include <string.h>

extern const Command params_command;

static const char INTRODUCTION[] =
    "# Parameters\n\n"
    "Every key that `--set`, a [YAML core](cores.md) and a [design space](../guides/exploring.md) "
    "take. This page is the output of\n"
    "`corecast params --markdown`.\n\n"
    "Values take units, in any letter case: `32KiB`, `32kB` and `32k` are all 32,768; "
    "`3.5GHz`; `25.6GB/s`. A value in\n"
    "cycles may be given as a time, such as `80ns`, which is rounded up to cycles at "
    "the design's clock. Where the default\n"
    "is `auto`, the value follows from others. A latency set to `auto` follows from the\n"
    "[technology](technology.md). The last column names the causes on the critical path that a better value\n"
    "relieves.\n";

/* To be freed. */
static char *allowed_values(const Parameter *parameter) {
    char least[QUANTITY_TEXT];
    char most[QUANTITY_TEXT];
    const char *file = parameter->takes_delay_table ? " FILE.yaml" : " FILE.c";
    if (parameter->choices)
        return format_text("%s%s", parameter->choices, parameter->kind == PARAMETER_COMPONENT ? file : "");
    return format_text("%s to %s%s%s", format_quantity((double)parameter->least, parameter->unit, least),
                       format_quantity((double)parameter->most, parameter->unit, most),
                       parameter->kind == PARAMETER_DELAY ? " cycles" : "", parameter->auto_with ? ", or auto" : "");
}

static void print_group(const ParameterGroup *group, const char *prefix, bool markdown) {
    TextTable table = {.columns = 3};
    size_t rows = 0;
    for (const Parameter *parameter = group->parameters; parameter < group->parameters + group->count; parameter++) {
        if (!parameter_has_prefix(parameter, prefix))
            continue;
        if (!rows++)
            printf(markdown
                       ? "\n## %s\n\n| key | default | values | meaning | relieves |\n| --- | --- | --- | --- | --- |\n"
                       : "%s\n",
                   group->title);
        char *values = allowed_values(parameter);
        if (markdown) {
            char *causes = causes_relieved(parameter);
            printf("| `%s` | %s | %s | %s | %s |\n", parameter->key, parameter->default_text, values, parameter->help,
                   causes);
            free(causes);
        } else {
            char *meaning = format_text("%s [%s]", parameter->help, values);
            text_table_add(&table, parameter->key);
            text_table_add(&table, parameter->default_text);
            text_table_add(&table, meaning);
            free(meaning);
        }
        free(values);
    }
    text_table_print(&table);
}

static int print_parameters(const char *prefix, bool json, bool markdown) {
    const Parameter *parameter = parameter_at(0);
    for (size_t i = 1; parameter && !parameter_has_prefix(parameter, prefix); i++)
        parameter = parameter_at(i);
    Error error;
    if (!parameter && !parameter_find(prefix, &error))
        return report_usage(&params_command, "%s", error.message);
    if (json)
        json_print(json_pack("{so}", "parameters", parameters_to_json(prefix)));
    if (markdown)
        fputs(INTRODUCTION, stdout);
    for (const ParameterGroup *const *group = PARAMETER_GROUPS; *group && !json; group++)
        print_group(*group, prefix, markdown);
    return EXIT_DONE;
}

typedef struct {
    bool json;
    bool markdown;
} ParamsOptions;

static const Option OPTIONS[] = {
    {"json", NULL, "Print one JSON object", INTO(ParamsOptions, json)},
    {"markdown", NULL, "Print the reference page", INTO(ParamsOptions, markdown)},
    {0},
};

static int run(int argc, char **argv) {
    ParamsOptions given = {0};
    Arguments arguments = read_arguments(&params_command, &given, argc, argv);
    int status;
    if (arguments.operands.count > 1 || arguments.program || (given.json && given.markdown))
        status = report_usage(&params_command, "give at most one prefix and one format");
    else
        status =
            print_parameters(arguments.operands.count ? arguments.operands.items[0] : "", given.json, given.markdown);
    arguments_free(&arguments);
    return status;
}

const Command params_command = {
    .name = "params",
    .synopsis = "[PREFIX] [--json | --markdown]",
    .summary = "List the parameters of a design, with their defaults and ranges",
    .example = "corecast params l2.",
    .options = OPTIONS,
    .run = run,
};
