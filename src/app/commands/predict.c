#include "app/options/table_options.h"
#include "app/output/insight_output.h"
#include "app/output/json_output.h"
#include "base/table/csv_writer.h"
#include "base/text/units.h"
#include "study/table_filter.h"

#include <math.h>
#include <string.h>

extern const Command predict_command;

typedef struct {
    TableOptions table;
    TextList conditions;
    const char *name;
    const char *within;
    uint64_t best;
    bool minimizes;
} PredictArguments;

/* A number with a decimal comma or grouped thousands is written plainly, as the predictions are. */
static void write_cell(const TableColumn *column, size_t row) {
    const char *text = column->cells[row];
    char *end;
    double plain = strtod(text, &end);
    double number = column_quantity(column, row);
    if (!*end && (plain == number || *column->suffix))
        fputs(text, stdout);
    else if (column->kind == COLUMN_NUMBERS && !*column->suffix && isfinite(number))
        csv_write_number(stdout, number);
    else
        csv_write_text(stdout, text);
}

static void print_csv(const TableForecast *forecast) {
    const Table *table = forecast->table;
    for (size_t i = 0; i < table->column_count + FORECAST_COLUMNS; i++) {
        fputs(i ? "," : "", stdout);
        csv_write_text(stdout,
                       i < table->column_count ? table->columns[i].name : forecast->names[i - table->column_count]);
    }
    putchar('\n');
    for (size_t i = 0; i < forecast->chosen.count; i++) {
        size_t row = forecast->chosen.items[i];
        const Prediction *prediction = &forecast->predictions[row];
        for (const TableColumn *column = table->columns; column < table->columns + table->column_count; column++) {
            write_cell(column, row);
            putchar(',');
        }
        printf("%.9g,%.9g,%.9g\n", prediction->value, prediction->low, prediction->high);
    }
}

static void print_json(const TableForecast *forecast, const TableModel *model, const TableInsight *insight) {
    json_t *rows = json_array();
    for (size_t i = 0; i < forecast->chosen.count; i++) {
        size_t row = forecast->chosen.items[i];
        const Prediction *prediction = &forecast->predictions[row];
        json_array_append_new(rows,
                              json_pack("{sI sososo sb}", "line", (json_int_t)forecast->table->lines[row], "predicted",
                                        json_quantity(prediction->value), "low", json_quantity(prediction->low), "high",
                                        json_quantity(prediction->high), "outside", forecast->rows.is_outside[row]));
    }
    json_t *object =
        json_pack("{ssso sososo}", "target", model->target, "estimated_error",
                  json_quantity(regressor_error(model->regressor, 0).mean), "measured_error",
                  json_quantity(forecast->error), "coverage", json_quantity(forecast->coverage), "predictions", rows);
    json_add_insight(object, insight);
    json_print(object);
}

static void print_answer(const PredictArguments *given, const TableForecast *forecast, const TableModel *model,
                         const TableInsight *insight) {
    if (given->table.json) {
        print_json(forecast, model, insight);
    } else if (given->table.wants_effects || given->table.curve) {
        print_insight(insight, model, true);
    } else {
        print_csv(forecast);
        fflush(stdout);
        if (forecast->known)
            fprintf(stderr,
                    "Against the table's own '%s' in %zu rows: %.3g%% mean error, %.1f%% within their intervals\n",
                    forecast->rows.target->name, forecast->known, 100 * forecast->error, 100 * forecast->coverage);
    }
}

static bool choose(TableForecast *forecast, const PredictArguments *given, double within, Error *error) {
    for (size_t i = 0; i < given->conditions.count; i++)
        if (!table_filter(forecast, given->conditions.items[i], error))
            return false;
    if (!forecast->chosen.count)
        warning("no row meets the conditions");
    if (given->best != UINT64_MAX || given->within || given->minimizes)
        table_forecast_rank(forecast, given->minimizes, given->best, within);
    return true;
}

static bool predict_table(const TableModel *model, const char *path, const PredictArguments *given, double within,
                          Error *error) {
    Table table;
    if (!table_options_read(&given->table, path, &table, error))
        return false;
    TableForecast forecast = {0};
    TableInsight insight = {0};
    bool is_done = table_forecast(&forecast, model, &table, given->name, given->table.threads, error) &&
                   choose(&forecast, given, within, error) &&
                   table_options_ask(&given->table, model, &forecast.rows, &insight, error);
    if (is_done)
        print_answer(given, &forecast, model, &insight);
    table_insight_free(&insight);
    table_forecast_free(&forecast);
    table_free(&table);
    return is_done;
}

static int predict(const char *model_path, const char *table_path, const PredictArguments *given) {
    double within = INFINITY;
    if (given->within && !parse_percentage(given->within, BARE_IS_REFUSED, &within))
        return report_usage(&predict_command, "--within takes a percentage, such as 10%%");
    Error error;
    TableModel model = {0};
    bool is_done =
        table_model_load(&model, model_path, &error) && predict_table(&model, table_path, given, within, &error);
    table_model_free(&model);
    return is_done ? EXIT_DONE : report_error(&error);
}

static const Option OPTIONS[] = {
    {"where", "CONDITION", "Only rows that meet it, such as 'area <= 2.5'; repeatable",
     INTO(PredictArguments, conditions)},
    {"best", "N", "Only the N rows predicted highest, the best first", INTO(PredictArguments, best)},
    {"within", "PERCENT", "Only rows predicted this near to the best, the best first", INTO(PredictArguments, within)},
    {"minimize", NULL, "The lowest is the best", INTO(PredictArguments, minimizes)},
    {"as", "NAME", "Name the new columns NAME, NAME_low and NAME_high", INTO(PredictArguments, name)},
    TABLE_OPTIONS_IN(PredictArguments, table),
    {0},
};

static int run(int argc, char **argv) {
    PredictArguments given = {.table.seed = 1, .best = UINT64_MAX};
    Arguments arguments = read_arguments(&predict_command, &given, argc, argv);
    int status = arguments.operands.count == 2 && !arguments.program
                     ? predict(arguments.operands.items[0], arguments.operands.items[1], &given)
                     : report_usage(&predict_command, "give a model that 'corecast fit' made, and a table");
    arguments_free(&arguments);
    return status;
}

const Command predict_command = {
    .name = "predict",
    .synopsis = "FILE TABLE [OPTION...]",
    .summary = "Predict a table's rows with a fitted model, with 95% intervals",
    .example = "corecast predict ipc.model candidates.csv --where 'area <= 2.5' --best 10",
    .options = OPTIONS,
    .run = run,
};
