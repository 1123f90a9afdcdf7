/* A table of results, whose rows are designs of a space. */
#pragma once

#include "base/map.h"
#include "base/table/table.h"
#include "study/evaluator.h"

typedef enum { ROLE_UNDECIDED, ROLE_PARAMETER, ROLE_METRIC, ROLE_IGNORED } ColumnRole;
/* What counts where rows have the same parameters. Unsaid, it is their mean, with a warning if they differ. */
typedef enum { REPEATS_MEAN, REPEATS_FIRST, REPEATS_LAST, REPEATS_UNSAID } Repeats;

struct Rows {
    Table table;
    Names names; /* of the table's columns */
    ColumnRole *roles;
    Names metrics;
    ARRAY(const TableColumn *) sources; /* of the metrics */
    const TableColumn *status, *reason; /* as `export` writes them; or NULL */
    Repeats repeats;

    /* From rows_bind: the designs, numbered in the order of their first rows. */
    size_t count;
    uint64_t *choices; /* each design's together */
    Map numbers;       /* by design_hash, from 1 */
    size_t *latest;    /* each design's last row */
    size_t *earlier;   /* for each row, the one before it of the same design, from 1; or 0 */
    size_t outside;    /* rows that are no design of the space */
};

/* `names`, which may be empty, replace the table's own. Without a header they are column1, column2 and so on. */
Rows *rows_open(const char *path, const TableHints *hints, const Names *names, Error *error);
void rows_close(Rows *rows);

/* By name, letter case aside, or else by number from 1. */
bool rows_find(const Rows *rows, const char *name, size_t *column, Error *error);
void rows_add_metric(Rows *rows, const char *name, size_t column);
/* Makes a metric of each undecided column that holds neither words nor row numbers. */
void rows_add_other_metrics(Rows *rows);
/* A cell of a parameter's column, as value_parse should be given it. */
const char *rows_cell(const Rows *rows, size_t column, size_t row, char text[QUANTITY_TEXT]);

/* Finds each row's design. The space is compiled, and has a column of the table for each axis of several values. */
bool rows_bind(Rows *rows, const Space *space, Error *error);
/* Free its metrics. The failure lasts as long as the rows. */
Outcome rows_outcome(const Rows *rows, size_t number);
double rows_metric(const Rows *rows, size_t number, size_t metric);

/* The first step of loading a space that has `evaluator: table`: opens the table, and makes the axes. */
bool space_read_table(Space *space, const YamlNode *evaluator, Error *error);
/* The second, once the derived parameters are read. */
bool space_choose_table_metrics(Space *space, const YamlNode *evaluator, Error *error);
