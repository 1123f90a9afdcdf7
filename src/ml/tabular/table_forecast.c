#include "ml/tabular/table_forecast.h"

#include "base/numbers.h"
#include "base/table/cell.h"

#include <math.h>
#include <string.h>

static void compare_with_truth(TableForecast *forecast, const TableModel *model) {
    const TableColumn *target = forecast->rows.target;
    for (size_t row = 0; target && row < forecast->rows.count; row++) {
        const Prediction *prediction = &forecast->predictions[row];
        double truth = column_quantity(target, row) / (*target->suffix ? model->target_factor : 1);
        if (!isfinite(truth) || truth == 0)
            continue;
        forecast->known++;
        forecast->error += fabs(prediction->value / truth - 1);
        forecast->coverage += prediction->low <= truth && truth <= prediction->high;
    }
    forecast->error = forecast->known ? forecast->error / (double)forecast->known : NAN;
    forecast->coverage = forecast->known ? forecast->coverage / (double)forecast->known : NAN;
}

bool table_forecast(TableForecast *forecast, const TableModel *model, const Table *table, const char *name,
                    size_t threads, Error *error) {
    *forecast = (TableForecast){
        .table = table,
        .names = {copy_text(name ? name : "predicted"), name ? format_text("%s_low", name) : copy_text("low"),
                  name ? format_text("%s_high", name) : copy_text("high")},
    };
    if (!table_rows_read(&forecast->rows, model, table, NULL, table->rows, error))
        return false;
    forecast->predictions = allocate(table->rows, sizeof *forecast->predictions);
    regressor_predict(model->regressor, forecast->rows.values, table->rows, threads, forecast->predictions);
    for (size_t row = 0; row < table->rows; row++)
        *ARRAY_ADD(forecast->chosen) = row;
    compare_with_truth(forecast, model);
    return true;
}

void table_forecast_free(TableForecast *forecast) {
    for (size_t i = 0; i < FORECAST_COLUMNS; i++)
        free(forecast->names[i]);
    table_rows_free(&forecast->rows);
    free(forecast->predictions);
    free(forecast->chosen.items);
}

typedef struct {
    const char *sign;
    bool takes[3]; /* less, equal, greater */
} Relation;

static const Relation RELATIONS[] = {
    {"<=", {true, true, false}}, {">=", {false, true, true}}, {"==", {false, true, false}}, {"!=", {true, false, true}},
    {"<", {true, false, false}}, {">", {false, false, true}}, {"=", {false, true, false}},
};

typedef struct {
    const Relation *relation;
    const TableColumn *column; /* or else: */
    size_t own_column;
    const char *word;
    double bound; /* NaN to compare words */
} Condition;

static char *stripped(char *text) {
    text += strspn(text, " \"'");
    for (size_t length = strlen(text); length && strchr(" \"'", text[length - 1]);)
        text[--length] = '\0';
    return text;
}

/* A bare number is in the unit that the column is written in. */
static double read_bound(const TableColumn *column, const char *text) {
    CellNumber number;
    if (!cell_number(text, '.', &number))
        return column && column->kind == COLUMN_BOOLEANS ? cell_boolean(text) : NAN;
    if (!*number.suffix)
        return cell_times(number.value, column ? column->factor : 1);
    const char *expected = column ? column->unit : "";
    CellUnit unit = cell_unit(number.suffix, expected);
    bool is_fitting = strcasecmp(unit.base, expected) == 0 || (column && !*expected);
    return is_fitting ? cell_times(number.value, unit.factor) : NAN;
}

static bool parse_condition(const TableForecast *forecast, char *text, Condition *condition, Error *error) {
    char *sign = text + strcspn(text, "<>=!");
    const Relation *relation = RELATIONS;
    while (relation < RELATIONS + COUNT_OF(RELATIONS) && strncmp(sign, relation->sign, strlen(relation->sign)) != 0)
        relation++;
    if (relation == RELATIONS + COUNT_OF(RELATIONS) || strpbrk(sign + strlen(relation->sign), "<>="))
        return FAIL_USAGE(error, "give one comparison of a column with a value, such as 'area <= 2.5'");
    *condition = (Condition){.relation = relation, .word = stripped(sign + strlen(relation->sign))};
    *sign = '\0';
    const char *name = stripped(text);
    while (condition->own_column < FORECAST_COLUMNS && strcasecmp(name, forecast->names[condition->own_column]) != 0)
        condition->own_column++;
    if (condition->own_column == FORECAST_COLUMNS) {
        condition->column = table_require(forecast->table, name, error);
        if (!condition->column)
            return false;
    }
    condition->bound = read_bound(condition->column, condition->word);
    bool is_equality = relation->takes[0] == relation->takes[2];
    if (isnan(condition->bound) && !(is_equality && condition->column && condition->column->kind == COLUMN_WORDS))
        return FAIL_USAGE(error, "'%s' is no number that column '%s' can be compared with", condition->word, name);
    return true;
}

static bool is_met(const TableForecast *forecast, const Condition *condition, size_t row) {
    if (condition->column && isnan(condition->bound))
        return condition->relation->takes[strcasecmp(condition->column->cells[row], condition->word) == 0];
    const Prediction *prediction = &forecast->predictions[row];
    double own[FORECAST_COLUMNS] = {prediction->value, prediction->low, prediction->high};
    double value = condition->column ? column_quantity(condition->column, row) : own[condition->own_column];
    if (isnan(value))
        return condition->relation->takes[0] && condition->relation->takes[2];
    return condition->relation->takes[(value >= condition->bound) + (value > condition->bound)];
}

bool table_forecast_require(TableForecast *forecast, const char *text, Error *error) {
    char *copy = copy_text(text);
    Condition condition;
    bool is_parsed = parse_condition(forecast, copy, &condition, error);
    size_t kept = 0;
    for (size_t i = 0; is_parsed && i < forecast->chosen.count; i++)
        if (is_met(forecast, &condition, forecast->chosen.items[i]))
            forecast->chosen.items[kept++] = forecast->chosen.items[i];
    forecast->chosen.count = kept;
    free(copy);
    return is_parsed || FAIL_AT(error, "'%s'", text);
}

typedef struct {
    const Prediction *predictions;
    double sign;
} RowOrder;

static int compare_rows(const void *left, const void *right, void *context) {
    const RowOrder *order = context;
    size_t one = *(const size_t *)left;
    size_t other = *(const size_t *)right;
    double lead = order->sign * (order->predictions[one].value - order->predictions[other].value);
    if (lead != 0)
        return lead > 0 ? -1 : 1;
    return (one > other) - (one < other);
}

void table_forecast_rank(TableForecast *forecast, bool minimizes, size_t most, double within) {
    size_t *rows = forecast->chosen.items;
    const Prediction *predictions = forecast->predictions;
    qsort_r(rows, forecast->chosen.count, sizeof *rows, compare_rows, &(RowOrder){predictions, minimizes ? -1 : 1});
    size_t kept = 0;
    while (kept < min_u64(most, forecast->chosen.count) &&
           !(fabs(predictions[rows[kept]].value / predictions[rows[0]].value - 1) > within))
        kept++;
    forecast->chosen.count = kept;
}
