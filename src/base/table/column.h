/* From a column's cells to its numbers or words. */
#pragma once

#include "base/table/table.h"

/* Fills in every column from its name and cells, afresh. The error starts with a line's number. */
bool columns_interpret(Table *table, char separator, const TableHints *hints, Error *error);
