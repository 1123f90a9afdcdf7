#include "ml/tabular/table_rows.h"

#include <string.h>

typedef enum { BY_NAME, BY_POSITION, IN_ORDER, INPUTS_IN_ORDER } Matching;

static bool has_every_name(const TableModel *model, const Table *table) {
    for (size_t i = 0; i < table_model_input_count(model); i++)
        if (!table_find(table, table_model_input(model, i)->name))
            return false;
    return true;
}

/* Columns that are matched by place are counted after any row numbers, unless the table is laid out as the model's was.
 * The result shares all that it holds with the table. */
static Table without_row_numbers(const TableModel *model, const Table *table) {
    Table view = *table;
    bool is_alike = table->column_count == model->column_count && model->attributes.items[0].position > 0 &&
                    model->target_position > 0;
    while (!is_alike && !model->has_header && view.has_header && view.column_count > 1 && view.columns->numbers_rows) {
        view.columns++;
        view.column_count--;
    }
    return view;
}

static bool choose_matching(const TableModel *model, const Table *table, Matching *matching, Error *error) {
    size_t attributes = model->attributes.count;
    bool inputs_come_first = model->attributes.items[attributes - 1].position + 1 == attributes;
    if (table->has_header && (model->has_header || has_every_name(model, table)))
        *matching = BY_NAME;
    else if (table->column_count == model->column_count ||
             (inputs_come_first && table->column_count > attributes && table->column_count < model->column_count))
        *matching = BY_POSITION;
    else if (table->column_count == attributes)
        *matching = IN_ORDER;
    else if (table->column_count == table_model_input_count(model))
        *matching = INPUTS_IN_ORDER;
    else
        return FAIL(error,
                    "%s has %zu columns, which cannot be matched by name; give the %zu of the table that the model was "
                    "fitted to, or only the %zu that it was not told to predict or ignore",
                    table->path, table->column_count, model->column_count, attributes);
    return true;
}

static const TableColumn *find_column(const Table *table, Matching matching, const Attribute *attribute, size_t index,
                                      size_t input) {
    if (matching == BY_NAME)
        return table_find(table, attribute->name);
    if (matching == INPUTS_IN_ORDER)
        return attribute->is_used ? &table->columns[input] : NULL;
    return &table->columns[matching == BY_POSITION ? attribute->position : index];
}

typedef struct {
    size_t count;
    size_t first; /* row */
} FaultCount;

static void warn_of(const Table *table, const TableColumn *column, const Attribute *attribute,
                    const FaultCount *tallies) {
    for (CellFit fit = CELL_MISSING; fit <= CELL_OUTSIDE; fit++) {
        FaultCount tally = tallies[fit];
        if (!tally.count || (fit == CELL_MISSING && !attribute->is_used))
            continue;
        char *others = tally.count > 1 ? format_text(" (the first of %zu such rows)", tally.count) : copy_text("");
        char *text =
            fit == CELL_OUTSIDE ? attribute_seen_text(attribute) : attribute_value_text(attribute, attribute->usual);
        const char *cell = column->cells[tally.first];
        unsigned line = table->lines[tally.first];
        if (fit == CELL_OUTSIDE)
            warning("%s:%u: '%.80s' in column '%s' is outside what the model has seen, %.200s%s; its interval may not "
                    "hold there",
                    table->path, line, cell, column->name, text, others);
        else if (attribute->input.kind == INPUT_NOMINAL)
            warning("%s:%u: column '%s' has no value%s, which counts as none of its choices", table->path, line,
                    column->name, others);
        else
            warning("%s:%u: '%.80s' in column '%s' is no finite number%s; the median, %s, stands in for it",
                    table->path, line, cell, column->name, others, text);
        free(others);
        free(text);
    }
}

static bool check_column(const Table *table, const TableColumn *column, const Attribute *attribute, Error *error) {
    if (!column)
        return FAIL(error, "%s has no column '%s', which the model needs", table->path, attribute->name);
    if (attribute->input.kind == INPUT_CARDINAL && *column->unit && *attribute->unit &&
        strcasecmp(column->unit, attribute->unit) != 0)
        return FAIL(error, "%s: column '%s' is in %s, but the model learned it in %s", table->path, column->name,
                    column->unit, attribute->unit);
    return true;
}

bool table_rows_read(TableRows *rows, const TableModel *model, const Table *table, const size_t *listed, size_t count,
                     Error *error) {
    Table view = without_row_numbers(model, table);
    table = &view;
    Matching matching;
    if (!choose_matching(model, table, &matching, error))
        return false;
    size_t inputs = table_model_input_count(model);
    *rows = (TableRows){count, allocate(count * inputs, sizeof(double)), allocate(count, sizeof(bool)), NULL};
    if (matching == BY_NAME)
        rows->target = table_find(table, model->target);
    else if (matching == BY_POSITION && table->column_count == model->column_count)
        rows->target = &table->columns[model->target_position];
    for (size_t index = 0, input = 0; index < model->attributes.count; index++) {
        const Attribute *attribute = &model->attributes.items[index];
        const TableColumn *column = find_column(table, matching, attribute, index, input);
        if (attribute->is_used && !check_column(table, column, attribute, error))
            return false;
        FaultCount tallies[CELL_OUTSIDE + 1] = {0};
        for (size_t i = 0; column && i < count; i++) {
            size_t row = listed ? listed[i] : i;
            double value;
            CellFit fit = attribute_read(attribute, column, row, &value);
            if (!tallies[fit].count++)
                tallies[fit].first = row;
            rows->is_outside[i] |= fit == CELL_OUTSIDE || (fit == CELL_MISSING && attribute->is_used);
            if (attribute->is_used)
                rows->values[i * inputs + input] = value;
        }
        if (column)
            warn_of(table, column, attribute, tallies);
        input += attribute->is_used;
    }
    return true;
}

void table_rows_free(TableRows *rows) {
    free(rows->values);
    free(rows->is_outside);
}
