/* A model's predictions for a table's rows, and the choice of some of them. */
#pragma once

#include "ml/tabular/table_rows.h"

enum { FORECAST_COLUMNS = 3 };

/* Starts zeroed. Free it whether or not what fills it succeeds. */
typedef struct {
    const Table *table;
    TableRows rows;
    Prediction *predictions;
    char *names[FORECAST_COLUMNS]; /* of the value and its two bounds */
    ARRAY(size_t) chosen;          /* rows; at first all of them, in order */
    /* Over the rows whose target the table gives: */
    size_t known;
    double error;    /* the mean, as a fraction */
    double coverage; /* the share within their intervals */
} TableForecast;

/* The new columns are NAME, NAME_low and NAME_high; or predicted, low and high if `name` is NULL. */
bool table_forecast(TableForecast *forecast, const TableModel *model, const Table *table, const char *name,
                    size_t threads, Error *error);
void table_forecast_free(TableForecast *forecast);

/* Puts the best first, and keeps at most `most` of them, and none farther than a fraction `within` from the best. */
void table_forecast_rank(TableForecast *forecast, bool minimizes, size_t most, double within);
