#include "ml/tabular/table_forecast.h"

#include "base/numbers.h"

#include <math.h>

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
