/* What fit and predict share: how to read the table, and questions about its columns. */
#pragma once

#include "app/options/command.h"
#include "ml/tabular/table_insight.h"

typedef struct {
    const char *header;
    const char *decimal_mark;
    const char *curve;
    bool wants_effects;
    bool json;
    uint64_t seed;
    uint64_t threads;
} TableOptions;

// clang-format off
#define TABLE_OPTIONS_IN(Struct, member) \
    {"effects", NULL, "Show which columns matter, and which interact", INTO(Struct, member.wants_effects)}, \
    {"curve", "COLUMN", "Show the mean prediction at each of a column's values", INTO(Struct, member.curve)}, \
    {"header", "yes|no", "Whether the table has one, where that cannot be told", INTO(Struct, member.header)}, \
    {"decimal-mark", ".|,", "The table's, where that cannot be told", INTO(Struct, member.decimal_mark)}, \
    {"threads", "N", "Host threads to use; all cores by default", INTO(Struct, member.threads)}, \
    {"seed", "N", "Of all that is drawn at random; 1 by default", INTO(Struct, member.seed)}, \
    {"json", NULL, "Print one JSON object", INTO(Struct, member.json)}
// clang-format on

/* Free the table only if this succeeds. */
bool table_options_read(const TableOptions *given, const char *path, Table *table, Error *error);
FitOptions table_options_for_fit(const TableOptions *given);

/* Finds what was asked for. */
bool table_options_ask(const TableOptions *given, const TableModel *model, const TableRows *rows, TableInsight *insight,
                       Error *error);
