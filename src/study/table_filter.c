#include "study/table_filter.h"

#include "base/table/cell.h"
#include "study/space/expressions/expression.h"

#include <string.h>

/* Stands in the expression for the column that the condition starts with, whose own name may hold any character. */
#define FIRST_COLUMN "the first column named"

/* A column as an expression sees it. The parameter comes first, so that a literal beside it can find the column. */
typedef struct {
    Parameter parameter;
    const TableColumn *column; /* NULL for a prediction or one of its bounds */
} Variable;

typedef struct {
    const TableForecast *forecast;
    Variable *variables; /* the predictions' three, then the table's columns */
    size_t count;
    Variable *first;
    size_t row;
} FilterScope;

static Variable variable_of(const char *name, ColumnKind kind, const TableColumn *column) {
    static const ParameterKind KINDS[] = {
        [COLUMN_NUMBERS] = PARAMETER_NUMBER, [COLUMN_BOOLEANS] = PARAMETER_SWITCH, [COLUMN_WORDS] = PARAMETER_CHOICE};
    return (Variable){
        {.key = name, .kind = KINDS[kind], .offset = SIZE_MAX, .choices = kind == COLUMN_NUMBERS ? NULL : ""}, column};
}

static FilterScope scope_of(const TableForecast *forecast) {
    FilterScope scope = {forecast, .count = FORECAST_COLUMNS + forecast->table->column_count};
    scope.variables = allocate(scope.count, sizeof *scope.variables);
    for (size_t i = 0; i < FORECAST_COLUMNS; i++)
        scope.variables[i] = variable_of(forecast->names[i], COLUMN_NUMBERS, NULL);
    for (size_t i = 0; i < forecast->table->column_count; i++) {
        const TableColumn *column = &forecast->table->columns[i];
        scope.variables[FORECAST_COLUMNS + i] = variable_of(column->name, column->kind, column);
    }
    return scope;
}

static Variable *find_variable(const FilterScope *scope, const char *name, Error *error) {
    for (size_t i = 0; i < FORECAST_COLUMNS; i++)
        if (strcasecmp(name, scope->forecast->names[i]) == 0)
            return &scope->variables[i];
    const TableColumn *column = table_require(scope->forecast->table, name, error);
    return column ? &scope->variables[FORECAST_COLUMNS + (column - scope->forecast->table->columns)] : NULL;
}

static bool find_name(void *context, const char *name, Reference *reference, Error *error) {
    const FilterScope *scope = context;
    const Variable *variable = strcmp(name, FIRST_COLUMN) == 0 ? scope->first : find_variable(scope, name, error);
    if (variable)
        *reference = (Reference){.parameter = &variable->parameter, .column = variable - scope->variables};
    return variable;
}

/* A bare number that is compared with the column `alone` is in the unit that the column is written in. */
static double read_number(const TableColumn *column, const char *text, bool alone) {
    CellNumber number;
    if (!cell_number(text, '.', &number))
        return column && column->kind == COLUMN_BOOLEANS ? cell_boolean(text) : NAN;
    if (!*number.suffix)
        return cell_times(number.value, column && alone ? column->factor : 1);
    const char *expected = column ? column->unit : "";
    CellUnit unit = cell_unit(number.suffix, expected);
    bool is_fitting = strcasecmp(unit.base, expected) == 0 || (column && !*expected);
    return is_fitting ? cell_times(number.value, unit.factor) : NAN;
}

/* In the column's own spelling; NULL if it has no such word. */
static const char *find_word(const TableColumn *column, const char *text) {
    for (size_t i = 0; column && i < column->word_count; i++)
        if (strcasecmp(column->words[i], text) == 0)
            return column->words[i];
    return NULL;
}

static bool read_literal(const Parameter *parameter, bool alone, Term *term, Error *error) {
    const TableColumn *column = ((const Variable *)parameter)->column;
    if (term->type == TYPE_WORD) {
        term->literal = (Value){NAN, .word = copy_text(find_word(column, term->unread) ?: term->unread)};
        return true;
    }
    term->literal.number = read_number(column, term->unread, alone);
    return !isnan(term->literal.number) ||
           FAIL(error, "'%s' is no number that column '%s' can be compared with", term->unread, parameter->key);
}

static Value look_up(const void *context, const Reference *reference) {
    const FilterScope *scope = context;
    const TableColumn *column = scope->variables[reference->column].column;
    size_t row = scope->row;
    if (!column) {
        const Prediction *prediction = &scope->forecast->predictions[row];
        return (Value){.number = (double[]){prediction->value, prediction->low, prediction->high}[reference->column]};
    }
    if (!takes_words(reference->parameter))
        return (Value){.number = column_quantity(column, row)};
    double index = column->numbers[row];
    return (Value){NAN, .word = isnan(index) ? column->cells[row] : column->words[(size_t)index]};
}

static char *copy_stripped(const char *text, const char *end) {
    while (text < end && strchr(" \"'", *text))
        text++;
    while (text < end && strchr(" \"'", end[-1]))
        end--;
    return format_text("%.*s", (int)(end - text), text);
}

/* A leading name, and a lone value after it, may be spelled as in the table: "L2 size <= 50%". This respells them. */
static char *as_expression(FilterScope *scope, const char *text) {
    const char *sign = text + strcspn(text, "<>=!");
    int sign_length = (int)strspn(sign, "<>=!");
    char *name = copy_stripped(text, sign);
    char *value = copy_stripped(sign + sign_length, sign + strlen(sign));
    Variable *first = scope->first = find_variable(scope, name, &(Error){0});
    double number = first ? read_number(first->column, value, true) : NAN;
    char *expression;
    if (first && isfinite(number)) {
        first->parameter.kind = PARAMETER_NUMBER; /* a column of words may hold numbers too */
        first->parameter.choices = NULL;
        /* A sum, because a lone number would be multiplied by the column's unit a second time. */
        expression = format_text("`" FIRST_COLUMN "` %.*s 0 + %.17g", sign_length, sign, number);
    } else if (first && find_word(first->column, value)) {
        char quote = strchr(value, '"') ? '\'' : '"';
        expression = format_text("`" FIRST_COLUMN "` %.*s %c%s%c", sign_length, sign, quote, value, quote);
    } else {
        expression = first && !cell_is_number(name) ? format_text("`" FIRST_COLUMN "` %s", sign) : copy_text(text);
    }
    free(name);
    free(value);
    return expression;
}

/* An empty cell is unequal to every value, and meets no other condition. */
static bool is_met(const Expression *expression, const FilterScope *scope) {
    Value value = expression_evaluate(expression, look_up, scope);
    return isnan(value.number) ? expression_result(expression)->kind == TERM_UNEQUAL : is_true(value);
}

bool table_filter(TableForecast *forecast, const char *condition, Error *error) {
    FilterScope scope = scope_of(forecast);
    char *text = as_expression(&scope, condition);
    Expression expression;
    bool is_parsed =
        expression_parse(&expression, text, NULL, (Vocabulary){find_name, &scope, read_literal}, error) &&
        (expression_result(&expression)->type == TYPE_TRUTH || FAIL(error, "give a comparison, such as 'area <= 2.5'"));
    size_t kept = 0;
    for (size_t i = 0; is_parsed && i < forecast->chosen.count; i++) {
        scope.row = forecast->chosen.items[i];
        if (is_met(&expression, &scope))
            forecast->chosen.items[kept++] = scope.row;
    }
    forecast->chosen.count = kept;
    expression_free(&expression);
    free(text);
    free(scope.variables);
    error->is_usage = !is_parsed;
    return is_parsed || FAIL_AT(error, "'%s'", condition);
}
