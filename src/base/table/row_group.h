/* The running statistics of some of a table's rows, and how another row stands to them. */
#pragma once

#include "base/table/table.h"

/* Of one column. */
typedef struct {
    size_t filled, numbers, nonzero;
    double sum, logarithms, reciprocals, least, most;
    double decimals; /* the most that a number has, as a power of ten */
    bool is_skipped; /* it numbers the rows, a summary too, or it holds truths */
} ColumnTally;

typedef struct {
    const Table *table;
    size_t rows;
    ColumnTally *tallies; /* to be freed */
} RowGroup;

RowGroup row_group_create(const Table *table);
void row_group_add(RowGroup *group, size_t row);

/* The counts are of the row's numbers. */
typedef struct {
    /* In the columns that vary in the group. */
    size_t numbers;
    size_t sums, means, extremes, counts; /* those that are such a statistic */
    size_t within; /* those that are no sum or mean but lie in the group's range, as a ratio of sums does */
    size_t large;  /* those that are over twice the group's largest */

    bool breaks_constant; /* where the group has one value, it has neither that nor the sum */
    bool has_gap;         /* before its first number, it has nothing where every row has something */
    bool has_word;        /* where every row has a number */
    bool has_fraction;    /* where every row has a whole number */
} RowComparison;

RowComparison row_group_compare(const RowGroup *group, size_t row);

/* A cell's number in the unit that its column is written in. */
static inline double written_number(const TableColumn *column, size_t row) {
    return column_quantity(column, row) / column->factor;
}
