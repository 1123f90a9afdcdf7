#include "base/table/row_numbers.h"

#include "base/map.h"
#include "base/numbers.h"

#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Fewer values than this could be a parameter's, where nothing but the values tells. */
enum { FEWEST_TELLING = 8 };

typedef enum { NAME_OWN, NAME_GENERIC, NAME_ABSENT, NO_HEADER } Naming;

/* What pandas, readr and Spark call a column that had no name when they read it. */
static const char *const PLACEHOLDERS[] = {"Unnamed: [0-9]*", "...[0-9]*", "_c0"};

/* A name that is also the first of a series, as in X, Y or V1, V2, counts only where the second is absent. */
static const struct {
    const char *pattern;
    const char *second;
} GENERIC_NAMES[] = {
    {"X", "Y"},
    {"X.[0-9]", "Y"},
    {"X1", "X2"},
    {"V1", "V2"},
    {"Var1", "Var2"},
    {"Column1", "Column2"},
    {"[Ii]ndex", ""},
    {"[Ii]dx", ""},
    {"level_[0-9]", ""},
    {"[Ii][Dd]", ""},
    {"[Rr]ow", "column"},
    {"[Rr]ow[._ ][Nn][aou]*", ""},
    {"rowname*", ""},
    {"[Rr]ow*([_ ])[Ii][Dd]", ""},
    {"rn", ""},
    {"[Rr]un", ""},
    {"#", ""},
    {"N[or]?(.)", ""},
};

static bool is_named_by_place(const Table *table, const TableColumn *column) {
    char *end;
    return strtol(column->name, &end, 10) == column - table->columns + 1 && !*end;
}

static Naming naming_of(const Table *table, const TableColumn *column) {
    if (is_named_by_place(table, column)) {
        for (size_t i = 0; i < table->column_count; i++)
            if (!is_named_by_place(table, &table->columns[i]))
                return NAME_ABSENT;
        return NO_HEADER;
    }
    for (size_t i = 0; i < COUNT_OF(PLACEHOLDERS); i++)
        if (fnmatch(PLACEHOLDERS[i], column->name, 0) == 0)
            return NAME_ABSENT;
    for (size_t i = 0; i < COUNT_OF(GENERIC_NAMES); i++)
        if (fnmatch(GENERIC_NAMES[i].pattern, column->name, FNM_EXTMATCH) == 0 &&
            !table_find(table, GENERIC_NAMES[i].second))
            return NAME_GENERIC;
    return NAME_OWN;
}

bool is_named_like_row_numbers(const Table *table, const TableColumn *column) {
    Naming naming = naming_of(table, column);
    return naming == NAME_ABSENT || naming == NAME_GENERIC;
}

typedef struct {
    size_t count, different;
    uint64_t least, most;
    uint64_t stride; /* the largest number that divides every difference */
    bool are_powers_of_two;
} Values;

static uint64_t common_divisor(uint64_t a, uint64_t b) {
    return b ? common_divisor(b, a % b) : a;
}

/* False unless its numbers are whole, from 0 up and with no unit. A few rows may have a name, or nothing, in their
 * place. */
static bool survey(const Table *table, const TableColumn *column, Values *values) {
    *values = (Values){.least = UINT64_MAX, .are_powers_of_two = true};
    Map seen = {0};
    bool are_whole = column->kind != COLUMN_BOOLEANS && !*column->suffix;
    for (size_t row = 0; row < table->rows && are_whole; row++) {
        double quantity = column_quantity(column, row);
        if (isnan(quantity))
            continue;
        are_whole = quantity >= 0 && quantity < 0x1p53 && quantity == round(quantity);
        uint64_t number = are_whole ? (uint64_t)quantity : 0;
        if (values->count++)
            values->stride =
                common_divisor(max_u64(number, values->least) - min_u64(number, values->least), values->stride);
        map_put(&seen, number, 1);
        values->least = min_u64(values->least, number);
        values->most = max_u64(values->most, number);
        values->are_powers_of_two &= is_power_of_two(number);
    }
    values->different = seen.count;
    map_free(&seen);
    return are_whole && 10 * values->count >= 9 * table->rows;
}

/* Sorting shuffles row numbers and filtering leaves gaps, but only joining tables repeats them. The less the name and
 * the place say, the more the values must. */
static bool numbers_rows(const Table *table, const TableColumn *column, bool is_first) {
    Naming naming = naming_of(table, column);
    Values values;
    if (naming == NAME_OWN || !survey(table, column, &values) || (values.are_powers_of_two && values.most > 2))
        return false;
    bool are_unique = values.different == values.count;
    bool has_few_gaps = values.most < 2 * values.different;
    bool are_many = values.different >= FEWEST_TELLING;
    if (naming == NO_HEADER)
        return is_first && are_unique && are_many && values.least <= 1 && values.most - values.least < table->rows &&
               table->column_count > 3;
    if (!is_first && !has_few_gaps)
        return false;
    if (!are_unique)
        return values.least == 0 && has_few_gaps && are_many &&
               (naming == NAME_ABSENT || 2 * values.different >= table->rows);
    return naming == NAME_ABSENT || values.stride <= 1;
}

static bool is_empty(const Table *table, const TableColumn *column) {
    for (size_t row = 0; row < table->rows; row++)
        if (*column->cells[row])
            return false;
    return true;
}

/* Each time that a table is read and saved again, it may gain one more such column in front. */
void mark_row_numbers(Table *table) {
    bool is_first = true;
    for (TableColumn *column = table->columns; column < table->columns + table->column_count; column++) {
        column->numbers_rows = numbers_rows(table, column, is_first);
        is_first = is_first && ((column->numbers_rows && table->has_header) || is_empty(table, column));
    }
}
