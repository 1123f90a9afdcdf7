#include "ml/tabular/table_fit.h"

#include "base/math/statistics.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool mark_name(const Table *table, const char *name, bool *marks, Error *error) {
    size_t first = 0;
    size_t last = 0;
    int length = 0;
    if (!table_find(table, name) && sscanf(name, "%9zu-%9zu%n", &first, &last, &length) == 2 && !name[length] &&
        first >= 1 && first <= last && last <= table->column_count) {
        memset(marks + first - 1, true, last - first + 1);
        return true;
    }
    const TableColumn *column = table_require(table, name, error);
    if (column)
        marks[column - table->columns] = true;
    return column != NULL;
}

static bool mark_names(const Table *table, ColumnNames names, bool *marks, Error *error) {
    bool is_marked = true;
    for (size_t i = 0; i < names.count && is_marked; i++) {
        char *list = copy_text(names.items[i]);
        const char *separators = table_find(table, list) ? "" : ",";
        char *rest = NULL;
        for (char *name = strtok_r(list, separators, &rest); name && is_marked;
             name = strtok_r(NULL, separators, &rest))
            is_marked = mark_name(table, name + strspn(name, " "), marks, error);
        free(list);
    }
    return is_marked;
}

/* In a study's export the results follow `status`, and are not known of a design that is yet to be simulated. */
static size_t count_before_results(const Table *table, const TableColumn *target) {
    const TableColumn *status = table_find(table, "status");
    if (!status || status == table->columns || status > target || status->kind != COLUMN_WORDS)
        return table->column_count;
    bool has_ok = false;
    for (size_t i = 0; i < status->word_count; i++)
        has_ok |= strcmp(status->words[i], "ok") == 0;
    return has_ok ? (size_t)(status - table->columns) : table->column_count;
}

/* Where no other input varies, they are more likely a parameter that was swept. */
static void leave_out_row_numbers(TableModel *model, const Table *table) {
    bool has_others = false;
    for (size_t i = 0; i < table_model_input_count(model); i++)
        has_others |= !table->columns[table_model_input(model, i)->position].numbers_rows;
    size_t kept = 0;
    for (size_t i = 0; i < model->attributes.count; i++) {
        Attribute *attribute = &model->attributes.items[i];
        const TableColumn *column = &table->columns[attribute->position];
        if (has_others && column->numbers_rows) {
            table_warn_of_row_numbers(table, column, "to learn from it, list it with the others in --inputs");
            attribute_free(attribute);
        } else {
            model->attributes.items[kept++] = *attribute;
        }
    }
    model->attributes.count = kept;
}

static bool choose_attributes(TableModel *model, const Table *table, const TableTask *task, const size_t *rows,
                              size_t count, Error *error) {
    bool *is_chosen = allocate(2 * table->column_count, sizeof *is_chosen);
    bool *is_ignored = is_chosen + table->column_count;
    if (!task->inputs.count)
        memset(is_chosen, true, count_before_results(table, &table->columns[model->target_position]));
    bool is_named =
        mark_names(table, task->inputs, is_chosen, error) && mark_names(table, task->ignored, is_ignored, error);
    for (size_t i = 0; is_named && i < table->column_count; i++)
        if (is_chosen[i] && !is_ignored[i] && i != model->target_position)
            *ARRAY_ADD(model->attributes) = attribute_of(table, &table->columns[i], rows, count);
    if (!task->inputs.count)
        leave_out_row_numbers(model, table);
    free(is_chosen);
    return is_named && (table_model_input_count(model) ||
                        FAIL(error, "%s has no column that varies to predict '%s' from", table->path, model->target));
}

/* A lone word, where the others recur, may be one of them misspelled. */
static void warn_of_lone_word(const Table *table, const TableColumn *column) {
    size_t *counts = allocate(column->word_count, sizeof *counts);
    size_t lone_words = 0;
    for (size_t row = 0; row < table->rows; row++)
        if (!isnan(column->numbers[row]))
            counts[(size_t)column->numbers[row]]++;
    for (size_t word = 0; word < column->word_count; word++)
        lone_words += counts[word] == 1;
    for (size_t row = 0; row < table->rows && 2 * lone_words <= column->word_count; row++) {
        if (!isnan(column->numbers[row]) && counts[(size_t)column->numbers[row]] == 1) {
            warning("%s:%u: '%.80s' occurs only once in column '%s', and is taken as a choice of its own", table->path,
                    table->lines[row], column->cells[row], column->name);
            break;
        }
    }
    free(counts);
}

static void warn_of_stray_words(const TableModel *model, const Table *table) {
    for (size_t i = 0; i < table_model_input_count(model); i++) {
        const Attribute *attribute = table_model_input(model, i);
        if (attribute->input.kind == INPUT_NOMINAL) {
            table_warn_of_word_among_numbers(table, &table->columns[attribute->position]);
            warn_of_lone_word(table, &table->columns[attribute->position]);
        }
    }
}

/* Gives how many rows can be learned from. */
static size_t choose_rows(TableFit *fit, const Table *table, const TableColumn *target, size_t *rows, double *targets) {
    size_t count = 0;
    for (size_t row = 0; row < table->rows; row++) {
        double value = column_quantity(target, row) / target->factor;
        if (isnan(value) && !strcasestr(target->cells[row], "nan")) {
            fit->missing++;
        } else if (!isfinite(value)) {
            fit->not_finite++;
        } else if (value == 0) {
            fit->zero++;
        } else {
            rows[count] = row;
            targets[count++] = value;
        }
    }
    return count;
}

static void measure(TableFit *fit, const double *targets) {
    const double *held_out = regressor_held_out(fit->model.regressor);
    Moments moments = {0};
    double squares = 0;
    for (size_t row = 0; row < fit->rows.count; row++) {
        double miss = held_out[row] - targets[row];
        moments_add(&moments, targets[row]);
        squares += miss * miss;
        fit->absolute_error += fabs(miss) / (double)fit->rows.count;
    }
    fit->explained = moments.squares > 0 ? 1 - squares / moments.squares : NAN;
}

static bool learn(TableFit *fit, const Table *table, const TableTask *task, const double *targets, Error *error) {
    size_t count = table_model_input_count(&fit->model);
    Input *inputs = allocate(count, sizeof *inputs);
    for (size_t i = 0; i < count; i++)
        inputs[i] = table_model_input(&fit->model, i)->input;
    Examples examples = {inputs, count, 1, fit->rows.count, fit->rows.values, targets, NULL};
    fit->model.regressor = regressor_fit(task->kind, &examples, &task->options, error);
    free(inputs);
    if (!fit->model.regressor)
        return FAIL_AT(error, "%s", table->path);
    warn_of_stray_words(&fit->model, table);
    measure(fit, targets);
    return true;
}

static bool check_enough(const TableFit *fit, const Table *table, size_t count, Error *error) {
    return count >= FEWEST_EXAMPLES ||
           FAIL(
               error,
               "%s: a model needs at least %d rows, and '%s' can be learned from in %zu (%zu are missing or no number, "
               "%zu zero, %zu not finite)",
               table->path, FEWEST_EXAMPLES, fit->model.target, count, fit->missing, fit->zero, fit->not_finite);
}

bool table_fit(TableFit *fit, const Table *table, const TableTask *task, Error *error) {
    const TableColumn *target = table_require(table, task->target, error);
    if (!target)
        return false;
    if (target->kind == COLUMN_BOOLEANS)
        return FAIL(error, "%s: column '%s' holds truth values, and only numbers can be predicted", table->path,
                    target->name);
    fit->model =
        (TableModel){copy_text(target->name),           copy_text(target->suffix), target->factor,
                     (size_t)(target - table->columns), table->column_count,       .has_header = table->has_header};
    size_t *rows = allocate(table->rows, sizeof *rows);
    double *targets = allocate(table->rows, sizeof *targets);
    size_t count = choose_rows(fit, table, target, rows, targets);
    bool is_fitted =
        check_enough(fit, table, count, error) && choose_attributes(&fit->model, table, task, rows, count, error) &&
        table_rows_read(&fit->rows, &fit->model, table, rows, count, error) && learn(fit, table, task, targets, error);
    free(rows);
    free(targets);
    return is_fitted;
}

void table_fit_free(TableFit *fit) {
    table_model_free(&fit->model);
    table_rows_free(&fit->rows);
}
