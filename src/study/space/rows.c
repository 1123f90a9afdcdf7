#include "study/space/rows.h"

#include "base/text/nearest.h"
#include "study/space/free_parameter.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const TableColumn *take_words(Rows *rows, const char *name) {
    size_t column;
    Error ignored;
    if (!rows_find(rows, name, &column, &ignored))
        return NULL;
    rows->roles[column] = ROLE_IGNORED;
    return &rows->table.columns[column];
}

/* Another program's column of that name is not taken for `export`'s. */
static void find_status(Rows *rows) {
    const TableColumn *status = table_find(&rows->table, "status");
    bool is_ours = status && status->kind == COLUMN_WORDS;
    for (size_t i = 0; is_ours && i < status->word_count; i++)
        is_ours = !strcasecmp(status->words[i], "ok") || !strcasecmp(status->words[i], "failed");
    if (is_ours) {
        rows->status = take_words(rows, "status");
        rows->reason = take_words(rows, "reason");
    }
}

Rows *rows_open(const char *path, const TableHints *hints, const Names *names, Error *error) {
    Table table;
    if (!table_read(&table, path, hints, error))
        return NULL;
    Rows *rows = allocate(1, sizeof *rows);
    *rows =
        (Rows){.table = table, .roles = allocate(table.column_count, sizeof(ColumnRole)), .repeats = REPEATS_UNSAID};
    if (names->count && names->count != table.column_count) {
        error_set(error, "'columns' has %zu names, and %s has %zu columns", names->count, path, table.column_count);
        rows_close(rows);
        return NULL;
    }
    for (size_t i = 0; i < table.column_count; i++) {
        table_warn_of_word_among_numbers(&table, &table.columns[i]);
        table.columns[i].numbers_rows &= !names->count;
        const char *own = table.columns[i].name;
        bool is_number = !own[strspn(own, "0123456789")];
        *ARRAY_ADD(rows->names) =
            names->count ? copy_text(names->items[i]) : format_text("%s%s", is_number ? "column" : "", own);
    }
    find_status(rows);
    return rows;
}

void rows_close(Rows *rows) {
    if (!rows)
        return;
    table_free(&rows->table);
    names_free(&rows->names);
    names_free(&rows->metrics);
    map_free(&rows->numbers);
    free(rows->roles);
    free(rows->sources.items);
    free(rows->choices);
    free(rows->latest);
    free(rows->earlier);
    free(rows);
}

bool rows_find(const Rows *rows, const char *name, size_t *column, Error *error) {
    for (*column = 0; *column < rows->names.count; ++*column)
        if (strcasecmp(rows->names.items[*column], name) == 0)
            return true;
    if (!name[strspn(name, "0123456789")]) {
        *column = strtoull(name, NULL, 10) - 1;
        return *column < rows->names.count ||
               FAIL(error, "%s has no column %.200s: it has %zu", rows->table.path, name, rows->names.count);
    }
    Nearest nearest = {.typed = name};
    for (size_t i = 0; i < rows->names.count; i++)
        nearest_offer(&nearest, rows->names.items[i]);
    return FAIL(error, "%s has no column '%.200s'; did you mean '%.200s'?", rows->table.path, name, nearest.best);
}

void rows_add_metric(Rows *rows, const char *name, size_t column) {
    rows->roles[column] = ROLE_METRIC;
    names_add(&rows->metrics, name);
    *ARRAY_ADD(rows->sources) = &rows->table.columns[column];
}

void rows_add_other_metrics(Rows *rows) {
    for (size_t i = 0; i < rows->names.count; i++)
        if (rows->roles[i] == ROLE_UNDECIDED && rows->table.columns[i].kind != COLUMN_WORDS &&
            !rows->table.columns[i].numbers_rows &&
            names_find(&rows->metrics, rows->names.items[i], 0) == rows->metrics.count)
            rows_add_metric(rows, rows->names.items[i], i);
}

/* The table's reader knows its decimal mark, so a plain number is taken from there. */
const char *rows_cell(const Rows *rows, size_t column, size_t row, char text[QUANTITY_TEXT]) {
    const TableColumn *source = &rows->table.columns[column];
    double number = source->numbers[row];
    Unit unit;
    if (source->kind == COLUMN_WORDS)
        return source->words[(size_t)number];
    if (source->kind == COLUMN_BOOLEANS ||
        (read_free_number(source->cells[row], &(double){0}, &unit) && unit != UNIT_COUNT))
        return source->cells[row];
    snprintf(text, QUANTITY_TEXT, is_integral(number) ? "%.0f" : "%.15g", number);
    return text;
}

/* The cells of one of the space's columns. */
typedef struct {
    bool is_in_table;
    size_t column;
    Map seen;            /* a cell's number to its place in `values`, from 1 */
    ARRAY(Value) values; /* for an axis, the choice; NaN for a cell that the parameter does not take */
} Cells;

static Value read_cell(const Rows *rows, const Space *space, size_t index, size_t column, size_t row) {
    const Column *own = &space->columns.items[index];
    char text[QUANTITY_TEXT];
    Value value;
    Error ignored;
    if (!value_parse(own->parameter, rows_cell(rows, column, row, text), &value, &ignored))
        return (Value){.number = NAN};
    if (index >= space->axis_count)
        return value;
    uint64_t choice;
    bool is_found = axis_find(&own->axis, value, &choice);
    value_free(&value);
    return (Value){.number = is_found ? (double)choice : NAN};
}

static Value cell_value(const Rows *rows, const Space *space, Cells *all, size_t index, size_t row) {
    Cells *cells = &all[index];
    double number = rows->table.columns[cells->column].numbers[row];
    if (isnan(number))
        return (Value){.number = NAN};
    uint64_t key = hash_bytes(&number, sizeof number, 0);
    uint64_t place = map_get(&cells->seen, key);
    if (place)
        return cells->values.items[place - 1];
    Value value = read_cell(rows, space, index, cells->column, row);
    *ARRAY_ADD(cells->values) = value;
    map_put(&cells->seen, key, cells->values.count);
    return value;
}

/* A derived parameter that the table has must be what its formula gives. */
static bool read_design(const Rows *rows, Cells *cells, size_t row, Design *design) {
    const Space *space = design->space;
    for (size_t i = 0; i < space->axis_count; i++) {
        double choice = cells[i].is_in_table ? cell_value(rows, space, cells, i, row).number : 0;
        if (isnan(choice))
            return false;
        design->choices[i] = (uint64_t)choice;
    }
    if (space->set_count > space->axis_count)
        design_update(design);
    for (size_t i = space->axis_count; i < space->set_count; i++)
        if (cells[i].is_in_table && !values_are_equal(cell_value(rows, space, cells, i, row), design->values[i]))
            return false;
    return true;
}

static void warn_if_they_differ(const Rows *rows, size_t first, size_t second) {
    for (size_t i = 0; i < rows->sources.count; i++) {
        const double *numbers = rows->sources.items[i]->numbers;
        if (numbers[first] < numbers[second] || numbers[first] > numbers[second]) {
            warning("%s: some rows have the same parameters and differ in %s, so their mean counts; 'repeats:' "
                    "chooses, or --repeats for 'import'",
                    rows->table.path, rows->metrics.items[i]);
            return;
        }
    }
}

static void add_row(Rows *rows, const Design *design, size_t row) {
    size_t axes = design->space->axis_count;
    uint64_t hash = design_hash(design);
    size_t place = map_get(&rows->numbers, hash);
    if (place) {
        rows->earlier[row] = rows->latest[place - 1] + 1;
        if (rows->repeats == REPEATS_UNSAID)
            warn_if_they_differ(rows, rows->latest[place - 1], row);
    } else {
        memcpy(rows->choices + rows->count * axes, design->choices, axes * sizeof *design->choices);
        place = ++rows->count;
        map_put(&rows->numbers, hash, place);
    }
    rows->latest[place - 1] = row;
}

static void add_rows(Rows *rows, const Space *space, Cells *cells) {
    rows->choices = allocate(rows->table.rows * space->axis_count, sizeof *rows->choices);
    rows->latest = allocate(rows->table.rows, sizeof *rows->latest);
    rows->earlier = allocate(rows->table.rows, sizeof *rows->earlier);
    Design design = design_create(space);
    for (size_t row = 0; row < rows->table.rows; row++) {
        if (read_design(rows, cells, row, &design))
            add_row(rows, &design, row);
        else
            rows->outside++;
    }
    design_free(&design);
}

bool rows_bind(Rows *rows, const Space *space, Error *error) {
    Cells *cells = allocate(space->set_count, sizeof *cells);
    bool has_axes = true;
    for (size_t i = 0; has_axes && i < space->set_count; i++) {
        const Column *column = &space->columns.items[i];
        cells[i].is_in_table = rows_find(rows, column->parameter->key, &cells[i].column, error);
        has_axes = cells[i].is_in_table || column->axis.count <= 1;
    }
    if (has_axes)
        add_rows(rows, space, cells);
    for (size_t i = 0; i < space->set_count; i++) {
        for (size_t j = 0; j < cells[i].values.count; j++)
            value_free(&cells[i].values.items[j]);
        free(cells[i].values.items);
        map_free(&cells[i].seen);
    }
    free(cells);
    return has_axes && (rows->count || FAIL(error, "%s: no row is a design of %s", rows->table.path, space->path));
}

static const char *failure_of(const Rows *rows, size_t row) {
    if (rows->status && strcasecmp(rows->status->cells[row], "ok") != 0)
        return rows->reason && rows->reason->cells[row][0] ? rows->reason->cells[row] : "its status is not 'ok'";
    for (size_t i = 0; i < rows->sources.count; i++)
        if (!isnan(rows->sources.items[i]->numbers[row]))
            return NULL;
    return "its row has no results";
}

/* Of the design's rows that did not fail. */
double rows_metric(const Rows *rows, size_t number, size_t metric) {
    const double *numbers = rows->sources.items[metric]->numbers;
    double sum = 0;
    double count = 0;
    for (size_t place = rows->latest[number] + 1; place; place = rows->earlier[place - 1]) {
        if (isnan(numbers[place - 1]) || failure_of(rows, place - 1))
            continue;
        if (rows->repeats == REPEATS_LAST)
            return numbers[place - 1];
        if (rows->repeats == REPEATS_FIRST)
            sum = count = 0;
        sum += numbers[place - 1];
        count++;
    }
    return count > 0 ? sum / count : NAN;
}

Outcome rows_outcome(const Rows *rows, size_t number) {
    Outcome outcome = {.failure = failure_of(rows, rows->latest[number])};
    for (size_t place = rows->latest[number] + 1; place; place = rows->earlier[place - 1])
        if (!failure_of(rows, place - 1))
            outcome.failure = NULL;
    for (size_t i = 0; !outcome.failure && i < rows->metrics.count; i++)
        *ARRAY_ADD(outcome.metrics) = (Metric){copy_text(rows->metrics.items[i]), rows_metric(rows, number, i)};
    return outcome;
}
