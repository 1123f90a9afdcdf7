/* predict_rate MODEL TABLE prints the rows predicted a second, at best, with the reading of the files left out. */
#include "base/system/clock.h"
#include "ml/tabular/table_rows.h"
#include "require.h"

#include <math.h>

enum { REPEATS = 3 };

int main(int argc, char **argv) {
    Error error = {.message = "usage: predict_rate MODEL TABLE"};
    TableModel model = {0};
    Table table;
    TableRows rows = {0};
    require(argc == 3 && table_model_load(&model, argv[1], &error) && table_read(&table, argv[2], NULL, &error) &&
                table_rows_read(&rows, &model, &table, NULL, table.rows, &error),
            &error);
    Prediction *predictions = allocate(rows.count, sizeof *predictions);
    double least = INFINITY;
    for (int i = 0; i < REPEATS; i++) {
        double start = clock_seconds();
        regressor_predict(model.regressor, rows.values, rows.count, 0, predictions);
        least = fmin(least, clock_seconds() - start);
    }
    printf("%.0f\n", (double)rows.count / least);
    free(predictions);
    table_rows_free(&rows);
    table_free(&table);
    table_model_free(&model);
    return 0;
}
