/* Finding a statistic by the name that a user typed, and reading its value. */
#pragma once

#include "study/readers/statistics.h"

/* Takes 1,234, 12.5%, true and false; nan, inf and no_value give NaN. */
bool parse_statistic(const char *text, double *number, Error *error);

/* Letter case and underscores count only between names that differ in nothing else. NULL if there is none. */
const Statistic *statistics_find(const Statistics *statistics, const char *name);
/* The name of a vector stands for its total, and * sums all that match. The value is to be freed, and is NULL, with no
 * failure, if there is none. */
bool statistics_look_up(const Statistics *statistics, const char *name, char **found, Error *error);
/* Says that there is no such statistic, and which are most like it. */
void statistics_name_nearest(const Statistics *statistics, const char *typed, Error *error);

/* Adds to the end of the message, as far as there is room. */
void error_append(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
