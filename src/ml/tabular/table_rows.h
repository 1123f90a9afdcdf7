/* A table's rows as a model's inputs. */
#pragma once

#include "ml/tabular/table_model.h"

/* Starts zeroed. Free it whether or not what fills it succeeds. */
typedef struct {
    size_t count;
    double *values;            /* row after row */
    bool *is_outside;          /* of what the model has seen, or with a gap */
    const TableColumn *target; /* if the table has it too */
} TableRows;

/* Reads the listed rows, or all if that is NULL. Columns are found by name; by place if either table has no header.
 * Warns once for each column with gaps, and for each with values that the model has not seen. */
bool table_rows_read(TableRows *rows, const TableModel *model, const Table *table, const size_t *listed, size_t count,
                     Error *error);
void table_rows_free(TableRows *rows);
