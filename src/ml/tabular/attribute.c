#include "ml/tabular/attribute.h"

#include "base/numbers.h"
#include "base/table/cell.h"
#include "ml/saved.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

/* A column with words and more different numbers than the first is a quantity with gaps. */
enum { MOST_NUMBERS_AS_CHOICES = 8, MOST_CHOICES = 100, FEWEST_NAMES = 8 };

static const char *const KIND_NAMES[] = {
    [INPUT_CARDINAL] = "quantity", [INPUT_NOMINAL] = "choice", [INPUT_BOOLEAN] = "boolean"};

static InputKind kind_of(const TableColumn *column) {
    if (column->kind != COLUMN_WORDS)
        return column->kind == COLUMN_BOOLEANS ? INPUT_BOOLEAN : INPUT_CARDINAL;
    size_t numbers = 0;
    for (size_t i = 0; i < column->word_count; i++)
        numbers += !isnan(column->word_numbers[i]);
    return numbers > MOST_NUMBERS_AS_CHOICES && 2 * numbers > column->word_count ? INPUT_CARDINAL : INPUT_NOMINAL;
}

static void survey_choices(Attribute *attribute, const TableColumn *column, const size_t *rows, size_t count) {
    bool *is_seen = allocate(column->word_count, sizeof *is_seen);
    size_t filled = 0;
    for (size_t i = 0; i < count; i++) {
        double word = column->numbers[rows[i]];
        filled += !isnan(word);
        if (!isnan(word) && !is_seen[(size_t)word]) {
            is_seen[(size_t)word] = true;
            *ARRAY_ADD(attribute->words) = copy_text(column->words[(size_t)word]);
        }
    }
    free(is_seen);
    size_t levels = attribute->words.count;
    bool names_rows = levels > MOST_CHOICES || (levels >= FEWEST_NAMES && 2 * levels > count);
    attribute->is_used = !names_rows && levels + (filled < count) > 1;
    while (names_rows && attribute->words.count)
        free(attribute->words.items[--attribute->words.count]);
    attribute->input.levels = attribute->words.count;
}

static void survey_quantities(Attribute *attribute, const TableColumn *column, const size_t *rows, size_t count) {
    double *values = allocate(count, sizeof *values);
    size_t filled = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(column_quantity(column, rows[i])))
            values[filled++] = column_quantity(column, rows[i]);
    if (filled) {
        gsl_stats_minmax(&attribute->input.low, &attribute->input.high, values, 1, filled);
        attribute->usual = gsl_stats_select(values, 1, filled, filled / 2);
    }
    attribute->is_used = attribute->input.low < attribute->input.high;
    free(values);
}

Attribute attribute_of(const Table *table, const TableColumn *column, const size_t *rows, size_t count) {
    Attribute attribute = {copy_text(column->name),
                           (size_t)(column - table->columns),
                           {.kind = kind_of(column)},
                           .unit = copy_text(column->unit),
                           .usual = NAN};
    (attribute.input.kind == INPUT_NOMINAL ? survey_choices : survey_quantities)(&attribute, column, rows, count);
    return attribute;
}

void attribute_free(Attribute *attribute) {
    for (size_t i = 0; i < attribute->words.count; i++)
        free(attribute->words.items[i]);
    free(attribute->words.items);
    free(attribute->name);
    free(attribute->unit);
}

static CellFit read_choice(const Attribute *attribute, const char *text, double *value) {
    size_t level = 0;
    while (level < attribute->words.count && strcasecmp(attribute->words.items[level], text) != 0)
        level++;
    *value = (double)level;
    if (level < attribute->words.count || !attribute->words.count)
        return CELL_SEEN;
    return cell_is_missing(text) ? CELL_MISSING : CELL_OUTSIDE;
}

CellFit attribute_read(const Attribute *attribute, const TableColumn *column, size_t row, double *value) {
    if (attribute->input.kind == INPUT_NOMINAL)
        return read_choice(attribute, column->cells[row], value);
    *value = column_quantity(column, row);
    if (isnan(*value) && attribute->input.kind == INPUT_BOOLEAN)
        *value = cell_boolean(column->cells[row]);
    if (!isfinite(*value)) {
        *value = attribute->usual;
        return isnan(attribute->usual) ? CELL_SEEN : CELL_MISSING;
    }
    if (!*column->unit)
        *value = cell_bare_value(*value, attribute->unit);
    bool is_within = *value >= attribute->input.low && *value <= attribute->input.high;
    return is_within || isnan(attribute->usual) ? CELL_SEEN : CELL_OUTSIDE;
}

char *attribute_value_text(const Attribute *attribute, double value) {
    if (attribute->input.kind == INPUT_NOMINAL)
        return copy_text(is_index(value, attribute->words.count) ? attribute->words.items[(size_t)value] : "");
    if (attribute->input.kind == INPUT_BOOLEAN)
        return copy_text(value != 0 ? "true" : "false");
    return format_text("%.12g%s", value, attribute->unit);
}

static char *joined(char *left, const char *between, char *right) {
    char *text = format_text("%s%s%s", left, between, right);
    free(left);
    free(right);
    return text;
}

char *attribute_seen_text(const Attribute *attribute) {
    char *text = attribute_value_text(attribute, attribute->input.low);
    for (size_t level = 1; level < attribute->words.count; level++)
        text = joined(text, ", ", attribute_value_text(attribute, (double)level));
    if (attribute->input.low < attribute->input.high)
        text = joined(text, " to ", attribute_value_text(attribute, attribute->input.high));
    return text;
}

json_t *attribute_save(const Attribute *attribute) {
    json_t *words = json_array();
    for (size_t i = 0; i < attribute->words.count; i++)
        json_array_append_new(words, json_string(attribute->words.items[i]));
    return json_pack("{sssisssbss sosososo}", "name", attribute->name, "position", (int)attribute->position, "kind",
                     KIND_NAMES[attribute->input.kind], "used", attribute->is_used, "unit", attribute->unit, "low",
                     save_number(attribute->input.low), "high", save_number(attribute->input.high), "usual",
                     save_number(attribute->usual), "words", words);
}

bool attribute_load(Attribute *attribute, json_t *saved) {
    const char *name;
    const char *kind;
    const char *unit;
    int position;
    int is_used;
    json_t *usual;
    json_t *words;
    *attribute = (Attribute){0};
    if (json_unpack(saved, "{sssisssbss sFsFsoso}", "name", &name, "position", &position, "kind", &kind, "used",
                    &is_used, "unit", &unit, "low", &attribute->input.low, "high", &attribute->input.high, "usual",
                    &usual, "words", &words) != 0 ||
        position < 0)
        return false;
    attribute->name = copy_text(name);
    attribute->unit = copy_text(unit);
    attribute->position = (size_t)position;
    attribute->is_used = is_used;
    attribute->usual = json_is_number(usual) ? json_number_value(usual) : NAN;
    for (size_t i = 0; json_is_string(json_array_get(words, i)); i++)
        *ARRAY_ADD(attribute->words) = copy_text(json_string_value(json_array_get(words, i)));
    attribute->input.levels = attribute->words.count;
    while (attribute->input.kind < COUNT_OF(KIND_NAMES) && strcmp(kind, KIND_NAMES[attribute->input.kind]) != 0)
        attribute->input.kind++;
    return attribute->input.kind < COUNT_OF(KIND_NAMES) && attribute->words.count == json_array_size(words) &&
           (!is_used || attribute->input.kind == INPUT_NOMINAL || !isnan(attribute->usual));
}
