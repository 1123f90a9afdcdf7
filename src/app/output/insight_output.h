/* Answers about a table's columns, as text and as JSON. */
#pragma once

#include "ml/tabular/table_insight.h"

/* Each part that was asked for comes after an empty line, but for the first if `is_first`. */
void print_insight(const TableInsight *insight, const TableModel *model, bool is_first);
void json_add_insight(json_t *object, const TableInsight *insight);
