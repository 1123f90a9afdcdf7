/* Tables as people save them: cells parted by commas, semicolons, tabs or spaces, with a header or without.
 *
 * Titles above the header, comment lines, empty rows and stray spaces are passed over, and so, with a warning, are
 * totals and averages of other rows. A file that can be read in two ways is refused, with the line and the cause. */
#pragma once

#include "base/error.h"

#include <stddef.h>

typedef enum {
    COLUMN_NUMBERS,  /* perhaps with units; also a column that is wholly empty */
    COLUMN_BOOLEANS, /* true and false, yes and no, on and off */
    COLUMN_WORDS,
} ColumnKind;

typedef struct {
    char *name; /* "1", "2" and so on where the header has none; unique, letter case aside */
    ColumnKind kind;
    const char **cells; /* a row's text, trimmed and unquoted; never NULL */
    /* A row's number, 0 or 1 for a boolean, or its word's index. NaN where the cell is empty or says so (NA, n/a, nan,
     * null, -, ?, #DIV/0!). Units are multiplied out to bytes, hertz, nanoseconds, bytes a second, and so on; a
     * percentage stays as written. */
    double *numbers;
    const char **words;   /* the different words, letter case aside, as first spelled */
    double *word_numbers; /* NaN for each word but those that are numbers, in a column that mixes the two */
    size_t word_count;
    const char *unit;   /* of the numbers: "B", "Hz", "ns", "B/s" or what else follows them; "" if nothing does */
    const char *suffix; /* the first unit as written, such as "ms", or "" */
    double factor;      /* what that suffix multiplies by */
    bool numbers_rows;  /* it is pandas' index or the like, so use it only if asked to or if there is no other */
} TableColumn;

typedef struct {
    char *path;
    TableColumn *columns;
    size_t column_count;
    size_t rows;     /* at least one */
    unsigned *lines; /* where each row starts in the file, from 1 */
    bool has_header;
    char *text; /* holds the cells */
} Table;

/* For files that would be refused as ambiguous. NULL, or zeroed, leaves all to be worked out. */
typedef struct {
    char decimal_mark; /* '.' or ',' */
    enum { HEADER_UNKNOWN, HEADER_PRESENT, HEADER_ABSENT } header;
    const char *mark_advice; /* how the user may give each, for errors; or NULL */
    const char *header_advice;
} TableHints;

/* Free the table only if this succeeds. */
bool table_read(Table *table, const char *path, const TableHints *hints, Error *error);
void table_free(Table *table);

/* By name, letter case aside; NULL if there is none. */
const TableColumn *table_find(const Table *table, const char *name);
/* By name or else by number from 1. The error names the file and the nearest name. */
const TableColumn *table_require(const Table *table, const char *name, Error *error);

/* A row's number, in a column of any kind; NaN where it has none. */
double column_quantity(const TableColumn *column, size_t row);
/* `advice` says how to use the column all the same. */
void table_warn_of_row_numbers(const Table *table, const TableColumn *column, const char *advice);
/* One such word makes words of the whole column. */
void table_warn_of_word_among_numbers(const Table *table, const TableColumn *column);
