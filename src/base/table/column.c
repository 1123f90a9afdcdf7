#include "base/table/column.h"

#include "base/hash.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/table/cell.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Which decimal marks some cell can only be read with. */
enum { NEEDS_POINT = 1, NEEDS_COMMA = 2 };

static unsigned marks_needed(const TableColumn *column, size_t rows) {
    unsigned needed = 0;
    for (size_t row = 0; row < rows; row++) {
        const char *text = column->cells[row];
        CellNumber number;
        if (!strpbrk(text, needed & NEEDS_POINT ? "," : ".,"))
            continue;
        bool takes_point = cell_number(text, '.', &number);
        if (takes_point != cell_number(text, ',', &number))
            needed |= takes_point ? NEEDS_POINT : NEEDS_COMMA;
    }
    return needed;
}

typedef struct {
    const Table *table;
    TableColumn *column;
    char decimal_mark;     /* or 0 where nothing tells */
    bool point_is_likely;  /* so that 1.234 needs no telling */
    const char **suffixes; /* for each row; NULL where the cell is no number */
    size_t word_cells;
    const char *advice;
} ColumnReader;

static bool read_number(ColumnReader *reading, size_t row, Error *error) {
    const char *text = reading->column->cells[row];
    char mark = reading->decimal_mark ? reading->decimal_mark : '.';
    CellNumber number;
    CellNumber other;
    bool is_read = cell_number(text, mark, &number);
    if (!is_read && !cell_number(text, mark == '.' ? ',' : '.', &number)) {
        reading->word_cells++;
        return true;
    }
    if (is_read && !reading->decimal_mark && strpbrk(text, reading->point_is_likely ? "," : ".,") &&
        cell_number(text, ',', &other) && other.value != number.value)
        return FAIL(error,
                    "%u: '%s' in column '%s' could be %.15g or %.15g, and nothing in the file tells which; "
                    "give %s",
                    reading->table->lines[row], text, reading->column->name, number.value, other.value,
                    reading->advice);
    reading->column->numbers[row] = number.value;
    reading->suffixes[row] = number.suffix;
    return true;
}

static bool is_binary_size(double number) {
    return number >= 1 && number < 0x1p32 && number == floor(number) &&
           (is_power_of_two((uint64_t)number) || (fmod(number, 3) == 0 && is_power_of_two((uint64_t)number / 3)));
}

/* The first unit that is more than a prefix. Sizes such as 48k and 2M are in bytes, whether or not they say so. */
static const char *find_base(const ColumnReader *reading) {
    bool has_prefix = false;
    bool are_sizes = true;
    for (size_t row = 0; row < reading->table->rows; row++) {
        if (!reading->suffixes[row] || !*reading->suffixes[row])
            continue;
        const char *base = cell_unit(reading->suffixes[row], "").base;
        if (*base)
            return base;
        has_prefix = true;
        are_sizes &= is_binary_size(reading->column->numbers[row]);
    }
    return has_prefix && are_sizes ? "B" : "";
}

/* A number whose unit is unlike the column's counts as a word. */
static void apply_units(ColumnReader *reading) {
    TableColumn *column = reading->column;
    column->unit = find_base(reading);
    const char *suffix = "";
    CellUnit unit = {"", 1};
    for (size_t row = 0; row < reading->table->rows; row++) {
        double *number = &column->numbers[row];
        if (!reading->suffixes[row])
            continue;
        if (!*reading->suffixes[row]) {
            *number = cell_bare_value(*number, column->unit);
            continue;
        }
        if (strcmp(suffix, reading->suffixes[row]) != 0) {
            suffix = reading->suffixes[row];
            unit = cell_unit(suffix, column->unit);
        }
        if (!*column->suffix) {
            column->suffix = suffix;
            column->factor = unit.factor;
        }
        *number = strcasecmp(unit.base, column->unit) == 0 ? cell_times(*number, unit.factor) : NAN;
        reading->word_cells += isnan(*number) != 0;
    }
}

static bool read_booleans(TableColumn *column, size_t rows) {
    for (size_t row = 0; row < rows; row++)
        if (!cell_is_missing(column->cells[row]) && isnan(cell_boolean(column->cells[row])))
            return false;
    for (size_t row = 0; row < rows; row++)
        column->numbers[row] = cell_boolean(column->cells[row]);
    return true;
}

static uint64_t hash_word(const char *word) {
    uint64_t hash = 1;
    for (; *word; word++)
        hash = hash_mix(hash + (uint64_t)tolower((unsigned char)*word));
    return hash;
}

static void read_words(TableColumn *column, size_t rows) {
    Map known = {0};
    column->words = allocate(rows, sizeof *column->words);
    column->word_numbers = allocate(rows, sizeof *column->word_numbers);
    for (size_t row = 0; row < rows; row++) {
        const char *word = column->cells[row];
        if (cell_is_missing(word))
            continue;
        uint64_t key = hash_word(word);
        while (map_get(&known, key) && strcasecmp(column->words[map_get(&known, key) - 1], word) != 0)
            key++;
        if (!map_get(&known, key)) {
            column->words[column->word_count] = word;
            column->word_numbers[column->word_count] = column->numbers[row];
            map_put(&known, key, ++column->word_count);
        }
        column->numbers[row] = (double)(map_get(&known, key) - 1);
    }
    map_free(&known);
}

static bool interpret(ColumnReader *reading, Error *error) {
    TableColumn *column = reading->column;
    size_t rows = reading->table->rows;
    free(column->numbers);
    free(column->words);
    free(column->word_numbers);
    *column = (TableColumn){column->name, .cells = column->cells, .suffix = "", .factor = 1};
    column->numbers = allocate(rows, sizeof *column->numbers);
    for (size_t row = 0; row < rows; row++) {
        column->numbers[row] = NAN;
        reading->suffixes[row] = NULL;
        if (!cell_is_missing(column->cells[row]) && !read_number(reading, row, error))
            return false;
    }
    apply_units(reading);
    if (reading->word_cells)
        column->kind = read_booleans(column, rows) ? COLUMN_BOOLEANS : COLUMN_WORDS;
    if (column->kind == COLUMN_WORDS)
        read_words(column, rows);
    return true;
}

static char only_mark(unsigned needed) {
    if (needed == NEEDS_POINT)
        return '.';
    return needed == NEEDS_COMMA ? ',' : 0;
}

bool columns_interpret(Table *table, char separator, const TableHints *hints, Error *error) {
    unsigned *needed = allocate(table->column_count, sizeof *needed);
    const char **suffixes = allocate(table->rows, sizeof *suffixes);
    unsigned needed_anywhere = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        needed[i] = marks_needed(&table->columns[i], table->rows);
        needed_anywhere |= needed[i];
    }
    bool is_read = true;
    for (size_t i = 0; i < table->column_count && is_read; i++) {
        ColumnReader reading = {
            .table = table,
            .column = &table->columns[i],
            .decimal_mark =
                hints->decimal_mark ? hints->decimal_mark : only_mark(needed[i] ? needed[i] : needed_anywhere),
            .point_is_likely = separator != ';' && !(needed_anywhere & NEEDS_COMMA),
            .suffixes = suffixes,
            .advice =
                hints->mark_advice ? hints->mark_advice : "it without a thousands separator, or with a fourth decimal",
        };
        is_read = interpret(&reading, error);
    }
    free(needed);
    free(suffixes);
    return is_read;
}
