/* Rows that sum up other rows: totals, subtotals and averages, with a label or without.
 *
 * A label alone proves nothing, since a kernel may be called "sum" and a design "max". So each row is compared with the
 * rows that it might stand for. With a label, its numbers must be their statistics, or it must be shaped as none of
 * them is. Without one, the agreement must be too close to come about by chance in a grid of designs. */
#pragma once

#include "base/table/table.h"

/* A flag for each row, to be freed. The columns have been interpreted. Some row is always left. */
bool *find_summary_rows(const Table *table);
