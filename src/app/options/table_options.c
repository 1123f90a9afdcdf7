#include "app/options/table_options.h"

#include "base/table/cell.h"

#include <math.h>
#include <string.h>

bool table_options_read(const TableOptions *given, const char *path, Table *table, Error *error) {
    TableHints hints = {0};
    if (given->header) {
        if (isnan(cell_boolean(given->header)))
            return FAIL_USAGE(error, "--header takes yes or no");
        hints.header = cell_boolean(given->header) != 0 ? HEADER_PRESENT : HEADER_ABSENT;
    }
    if (given->decimal_mark) {
        if (strcmp(given->decimal_mark, ".") != 0 && strcmp(given->decimal_mark, ",") != 0)
            return FAIL_USAGE(error, "--decimal-mark takes '.' or ','");
        hints.decimal_mark = *given->decimal_mark;
    }
    hints.header_advice = "--header yes or --header no";
    hints.mark_advice = "--decimal-mark . or --decimal-mark ,";
    return table_read(table, path, &hints, error);
}

FitOptions table_options_for_fit(const TableOptions *given) {
    return (FitOptions){.seed = given->seed, .threads = given->threads};
}

bool table_options_ask(const TableOptions *given, const TableModel *model, const TableRows *rows, TableInsight *insight,
                       Error *error) {
    FitOptions options = table_options_for_fit(given);
    if (given->curve && !table_insight_find_curve(insight, model, rows, given->curve, &options, error))
        return false;
    if (given->wants_effects)
        table_insight_find_effects(insight, model, rows, &options);
    return true;
}
