/* The conditions of `predict --where`: expressions over a table's columns and a model's predictions for its rows. */
#pragma once

#include "ml/tabular/table_forecast.h"

/* Keeps the chosen rows that meet a condition such as "area <= 2.5" or "policy == lru and low / area > 1". A condition
 * may start with any column's name as it stands; elsewhere a name with spaces or signs goes in backquotes. */
bool table_filter(TableForecast *forecast, const char *condition, Error *error);
