/* Fitting a model to a table. */
#pragma once

#include "ml/tabular/table_rows.h"

typedef struct {
    const char *const *items; /* each is a column, or several with commas between; 3-7 is a run of them */
    size_t count;
} ColumnNames;

typedef struct {
    const char *target;
    ColumnNames ignored;
    ColumnNames inputs; /* if none: all the others, but for the results in a study's export */
    RegressorKind kind;
    FitOptions options;
} TableTask;

/* Starts zeroed. Free it whether or not the fit succeeds. */
typedef struct {
    TableModel model;
    TableRows rows; /* that were learned from */
    size_t missing; /* rows left out, by what their target was */
    size_t zero;
    size_t not_finite;
    double absolute_error; /* of held-out rows, which says more than a percentage where targets come near zero */
    double explained;      /* the share of their variance: R squared */
} TableFit;

bool table_fit(TableFit *fit, const Table *table, const TableTask *task, Error *error);
void table_fit_free(TableFit *fit);
