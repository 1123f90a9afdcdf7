#include "app/options/table_options.h"
#include "app/output/insight_output.h"
#include "app/output/json_output.h"
#include "ml/tabular/table_fit.h"

#include <math.h>

extern const Command fit_command;

typedef struct {
    TableOptions table;
    const char *target;
    const char *kind;
    const char *output;
    TextList ignored;
    TextList inputs;
} FitArguments;

static json_t *names_as_json(const TableModel *model, bool are_used) {
    json_t *names = json_array();
    for (size_t i = 0; i < model->attributes.count; i++)
        if (model->attributes.items[i].is_used == are_used)
            json_array_append_new(names, json_string(model->attributes.items[i].name));
    return names;
}

static void print_json(const TableFit *fit, const TableInsight *insight, const char *description) {
    const TableModel *model = &fit->model;
    ErrorEstimate estimate = regressor_error(model->regressor, 0);
    json_t *object =
        json_pack("{sI s{sIsIsI} sssoso ss sososo soso}", "rows", (json_int_t)fit->rows.count, "skipped", "missing",
                  (json_int_t)fit->missing, "zero", (json_int_t)fit->zero, "not_finite", (json_int_t)fit->not_finite,
                  "target", model->target, "inputs", names_as_json(model, true), "unused", names_as_json(model, false),
                  "model", description, "estimated_error", json_quantity(estimate.mean), "estimated_error_margin",
                  json_quantity(estimate.margin), "estimated_error_deviation", json_quantity(estimate.deviation),
                  "estimated_absolute_error", json_quantity(fit->absolute_error), "estimated_r_squared",
                  json_quantity(fit->explained));
    json_add_insight(object, insight);
    json_print(object);
}

static void print_names(const char *label, const TableModel *model, bool are_used, const char *remark) {
    size_t count = 0;
    for (size_t i = 0; i < model->attributes.count; i++)
        if (model->attributes.items[i].is_used == are_used)
            printf("%s%s", count++ ? ", " : label, model->attributes.items[i].name);
    if (count)
        puts(remark);
}

static void print_summary(const TableFit *fit, const char *description) {
    const TableModel *model = &fit->model;
    ErrorEstimate estimate = regressor_error(model->regressor, 0);
    printf("target    %s, from %zu rows\n", model->target, fit->rows.count);
    print_names("inputs    ", model, true, "");
    print_names("not used  ", model, false, " (all alike, or names of rows)");
    printf("model     %s\n", description);
    printf("error     %.3g%% \u00b1 %.2g on average, estimated by cross-validation (%.3g%s", 100 * estimate.mean,
           100 * estimate.margin, fit->absolute_error, model->target_unit);
    if (isfinite(fit->explained))
        printf("; R\u00b2 %.4f", fit->explained);
    puts(")");
}

static void print_fit(const TableFit *fit, const TableInsight *insight, bool as_json) {
    char *description = regressor_describe(fit->model.regressor, 0);
    size_t skipped = fit->missing + fit->zero + fit->not_finite;
    if (skipped)
        warning("left out %zu row%s for the target's value: %zu missing, %zu zero, %zu not finite", skipped,
                skipped == 1 ? "" : "s", fit->missing, fit->zero, fit->not_finite);
    if (as_json) {
        print_json(fit, insight, description);
    } else {
        print_summary(fit, description);
        print_insight(insight, &fit->model, false);
    }
    free(description);
}

static int fit_table(const char *path, const FitArguments *given) {
    Error error;
    TableTask task = {given->target,
                      {given->ignored.items, given->ignored.count},
                      {given->inputs.items, given->inputs.count},
                      .options = table_options_for_fit(&given->table)};
    if (!regressor_kind_parse(given->kind, &task.kind, &error))
        return report_usage(&fit_command, "--model: %s", error.message);
    Table table;
    if (!table_options_read(&given->table, path, &table, &error))
        return report_error(&error);
    TableFit fit = {0};
    TableInsight insight = {0};
    bool is_done = table_fit(&fit, &table, &task, &error) && table_model_save(&fit.model, given->output, &error) &&
                   table_options_ask(&given->table, &fit.model, &fit.rows, &insight, &error);
    if (is_done)
        print_fit(&fit, &insight, given->table.json);
    table_insight_free(&insight);
    table_fit_free(&fit);
    table_free(&table);
    return is_done ? EXIT_DONE : report_error(&error);
}

static const Option OPTIONS[] = {
    {"target", "COLUMN", "What to predict, by name or by number from 1", INTO(FitArguments, target)},
    {"output", "FILE", "Write the model here", 'o', INTO(FitArguments, output), .writes = CONTENT_TABLE_MODEL},
    {"ignore", "COLUMN,...", "Do not learn from these, such as other results; 3-7 is a run",
     INTO(FitArguments, ignored)},
    {"inputs", "COLUMN,...", "Learn from these alone", INTO(FitArguments, inputs)},
    {"model", "KIND", "auto (the default), gp, trees, ann, adaboost, actboost or linear", INTO(FitArguments, kind)},
    TABLE_OPTIONS_IN(FitArguments, table),
    {0},
};

static int run(int argc, char **argv) {
    FitArguments given = {.table.seed = 1, .kind = "auto"};
    Arguments arguments = read_arguments(&fit_command, &given, argc, argv);
    int status;
    if (arguments.operands.count != 1 || arguments.program)
        status = report_usage(&fit_command, "give one table");
    else if (!given.target)
        status = report_usage(&fit_command, "--target COLUMN is missing");
    else if (!given.output)
        status = report_usage(&fit_command, "-o FILE is missing");
    else
        status = fit_table(arguments.operands.items[0], &given);
    arguments_free(&arguments);
    return status;
}

const Command fit_command = {
    .name = "fit",
    .synopsis = "TABLE --target COLUMN [--ignore COLUMN,...] [--model KIND] -o FILE [OPTION...]",
    .summary = "Learn to predict one column of a table from the others",
    .example = "corecast fit results.csv --target ipc --ignore power,area -o ipc.model",
    .options = OPTIONS,
    .run = run,
};
