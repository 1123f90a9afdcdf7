/* Columns that only number the rows, as pandas, R and people add them. */
#pragma once

#include "base/table/table.h"

/* Whether its header is one that such a column gets: none, "Unnamed: 0", "X", "...1", "index" and the like. */
bool is_named_like_row_numbers(const Table *table, const TableColumn *column);

/* Sets `numbers_rows` for each column, by its name, its place and its values. */
void mark_row_numbers(Table *table);
