#include "base/table/table.h"

#include "base/table/column.h"
#include "base/table/layout.h"
#include "base/table/row_numbers.h"
#include "base/table/summary_rows.h"
#include "base/text/nearest.h"
#include "base/text/text_file.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TABLE_MOST_BYTES = 1 << 30, TABLE_MOST_COLUMNS = 10000, MOST_LISTED_LINES = 8 };

/* Its number, unless the header is of numbers too, as pandas writes it for an array. */
static char *name_by_place(const Records *records, const Record *header, size_t index) {
    char *name = format_text("%zu", index + 1);
    for (size_t i = 0; i < header->length; i++) {
        if (strcmp(record_cell(records, header, i), name) == 0) {
            free(name);
            return format_text("Unnamed: %zu", index);
        }
    }
    return name;
}

static bool name_columns(Table *table, const Records *records, const Layout *layout, Error *error) {
    const Record *header = &layout->header;
    while (table->column_count < records->width) {
        size_t index = table->column_count;
        const char *name = layout_name(layout, records, index);
        if (header->is_comment && index == 0)
            name += strspn(name, "# ");
        const TableColumn *twin = *name ? table_find(table, name) : NULL;
        if (twin)
            return FAIL(error, "%u: columns %td and %zu are both named '%s'", header->line, twin - table->columns + 1,
                        index + 1, name);
        char *own = *name ? copy_text(name) : name_by_place(records, header, index);
        table->columns[table->column_count++].name = own;
    }
    return true;
}

static bool fill(Table *table, const Records *records, const Layout *layout, Error *error) {
    if (records->width > TABLE_MOST_COLUMNS)
        return FAIL(error, "%u: more than %d columns", layout->rows.items[0]->line, TABLE_MOST_COLUMNS);
    table->rows = layout->rows.count;
    table->has_header = layout->header.count > 0;
    table->columns = allocate(records->width, sizeof *table->columns);
    table->lines = allocate(table->rows, sizeof *table->lines);
    if (!name_columns(table, records, layout, error))
        return false;
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i].cells = allocate(table->rows, sizeof(char *));
    for (size_t row = 0; row < table->rows; row++) {
        table->lines[row] = layout->rows.items[row]->line;
        for (size_t i = 0; i < table->column_count; i++)
            table->columns[i].cells[row] = record_cell(records, layout->rows.items[row], i);
    }
    return true;
}

static void warn_of_summaries(const Table *table, const bool *is_summary, size_t count) {
    char lines[MOST_LISTED_LINES * 16] = "";
    size_t first = (size_t)((const bool *)memchr(is_summary, true, table->rows) - is_summary);
    for (size_t row = first, listed = 0; row < table->rows && listed < MOST_LISTED_LINES; row++)
        if (is_summary[row])
            snprintf(lines + strlen(lines), sizeof lines - strlen(lines), "%s%u", listed++ ? ", " : "",
                     table->lines[row]);
    const TableColumn *column = table->columns;
    while (column + 1 < table->columns + table->column_count && !*column->cells[first])
        column++;
    if (count == 1)
        warning("%s:%s: left out the row that starts with '%.80s', as it is a total or other summary of the rest",
                table->path, lines, column->cells[first]);
    else
        warning("%s: left out %zu rows that are totals or other summaries of the rest, on lines %s%s; the first starts "
                "with '%.80s'",
                table->path, count, lines, count > MOST_LISTED_LINES ? " and more" : "", column->cells[first]);
}

/* Gives whether there were any. */
static bool remove_summaries(Table *table) {
    bool *is_summary = find_summary_rows(table);
    size_t count = 0;
    for (size_t row = 0; row < table->rows; row++)
        count += is_summary[row];
    if (count)
        warn_of_summaries(table, is_summary, count);
    for (size_t row = 0, kept = 0; count && row < table->rows; row++) {
        if (is_summary[row])
            continue;
        for (size_t i = 0; i < table->column_count; i++)
            table->columns[i].cells[kept] = table->columns[i].cells[row];
        table->lines[kept++] = table->lines[row];
    }
    table->rows -= count;
    free(is_summary);
    return count;
}

/* A summary's label makes words of a column of numbers, so without it the columns are read again. */
static bool interpret(Table *table, char separator, const TableHints *hints, Error *error) {
    if (!columns_interpret(table, separator, hints, error) ||
        (remove_summaries(table) && !columns_interpret(table, separator, hints, error)))
        return false;
    mark_row_numbers(table);
    return true;
}

bool table_read(Table *table, const char *path, const TableHints *hints, Error *error) {
    char *text = text_file_read(path, TABLE_MOST_BYTES, error);
    if (!text)
        return false;
    *table = (Table){.path = copy_text(path)};
    TableHints given = hints ? *hints : (TableHints){0};
    Records records;
    Layout layout = {0};
    bool is_read = records_split(&records, text, error) && layout_find(&layout, &records, &given, error) &&
                   fill(table, &records, &layout, error) && interpret(table, records.separator, &given, error);
    table->text = records.text.items;
    records.text.items = NULL;
    records_free(&records);
    free(layout.rows.items);
    free(text);
    if (is_read)
        return true;
    table_free(table);
    Error cause = *error;
    return FAIL(error, "%s:%s", path, cause.message);
}

void table_free(Table *table) {
    for (TableColumn *column = table->columns; column < table->columns + table->column_count; column++) {
        free(column->name);
        free(column->cells);
        free(column->numbers);
        free(column->words);
        free(column->word_numbers);
    }
    free(table->path);
    free(table->columns);
    free(table->lines);
    free(table->text);
    *table = (Table){0};
}

const TableColumn *table_find(const Table *table, const char *name) {
    for (size_t i = 0; i < table->column_count; i++)
        if (strcasecmp(table->columns[i].name, name) == 0)
            return &table->columns[i];
    return NULL;
}

const TableColumn *table_require(const Table *table, const char *name, Error *error) {
    const TableColumn *column = table_find(table, name);
    if (column)
        return column;
    char *end;
    unsigned long number = strtoul(name, &end, 10);
    if (!*end && number >= 1 && number <= table->column_count)
        return &table->columns[number - 1];
    Nearest nearest = {.typed = name};
    for (size_t i = 0; i < table->column_count; i++)
        nearest_offer(&nearest, table->columns[i].name);
    if (!table->has_header)
        error_set(error, "%s has no column '%s': it has no header, so its columns are numbered from 1 to %zu",
                  table->path, name, table->column_count);
    else
        error_set(error, "%s has no column '%s'; did you mean '%s'?", table->path, name, nearest.best);
    return NULL;
}

double column_quantity(const TableColumn *column, size_t row) {
    double number = column->numbers[row];
    return column->kind == COLUMN_WORDS && !isnan(number) ? column->word_numbers[(size_t)number] : number;
}

void table_warn_of_row_numbers(const Table *table, const TableColumn *column, const char *advice) {
    warning("%s: left out column '%s', which looks like the numbers of the rows; %s", table->path, column->name,
            advice);
}

void table_warn_of_word_among_numbers(const Table *table, const TableColumn *column) {
    size_t numbers = 0;
    size_t first_word = table->rows;
    for (size_t row = table->rows; row-- > 0;) {
        if (!isnan(column_quantity(column, row)))
            numbers++;
        else if (!isnan(column->numbers[row]))
            first_word = row;
    }
    if (2 * numbers > table->rows && first_word < table->rows)
        warning("%s:%u: '%.80s' is no number, so the values of column '%s' are taken as choices with no order",
                table->path, table->lines[first_word], column->cells[first_word], column->name);
}
