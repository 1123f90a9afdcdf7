/* Which of a table's columns are a space's parameters, and which its metrics. */
#include "base/text/text_file.h"
#include "study/space/free_parameter.h"
#include "study/space/reading.h"
#include "study/space/rows.h"

#include <math.h>
#include <string.h>

/* A column whose values each come this often, on average, looks like a parameter. */
enum { ROWS_A_VALUE = 8 };

static const char *const KEYS[] = {"table", "columns", "header",       "metrics", "ignore",
                                   "valid", "repeats", "decimal_mark", "known",   NULL};
static const char *const REPEATS[] = {"mean", "first", "last", NULL};
static const char *const TRUTHS[] = {"true", "false", NULL};
static const unsigned HEADERS[] = {HEADER_PRESENT, HEADER_ABSENT, HEADER_UNKNOWN};
static const char *const MARKS[] = {".", ",", NULL};

static bool open_table(Space *space, const YamlNode *evaluator, Error *error) {
    const YamlNode *table = yaml_tree_find(evaluator, "table");
    unsigned header = 2;
    unsigned mark = 2;
    unsigned repeats = REPEATS_UNSAID;
    Names names = {0};
    if (!yaml_tree_check_scalar(table, "table", error))
        return FAIL_AT_NODE(error, space->path, table);
    if (space_check_keys(space, evaluator, KEYS, error) &&
        space_read_choice(space, yaml_tree_find(evaluator, "header"), TRUTHS, &header, error) &&
        space_read_choice(space, yaml_tree_find(evaluator, "decimal_mark"), MARKS, &mark, error) &&
        space_read_choice(space, yaml_tree_find(evaluator, "repeats"), REPEATS, &repeats, error) &&
        space_read_names(space, yaml_tree_find(evaluator, "columns"), &names, error)) {
        TableHints hints = {
            .decimal_mark = ".,"[mark],
            .header = HEADERS[header],
            .mark_advice = "decimal_mark: ',' or '.' under 'evaluator'",
            .header_advice = "header: true or false under 'evaluator'",
        };
        char *path = path_beside(space->path, table->verbatim);
        space->rows = rows_open(path, &hints, &names, error);
        free(path);
        if (space->rows)
            space->rows->repeats = repeats;
        else
            error_locate(error, "%s:%u", space->path, table->line);
    }
    names_free(&names);
    return space->rows;
}

static bool find_unused(const Space *space, const YamlNode *node, const char *name, size_t *column, Error *error) {
    if ((!name && !yaml_tree_check_scalar(node, "a column", error)) ||
        !rows_find(space->rows, name ? name : node->text, column, error))
        return FAIL_AT_NODE(error, space->path, node);
    return space->rows->roles[*column] == ROLE_UNDECIDED ||
           FAIL(error, "%s:%u: the column '%s' has another use already", space->path, node->line,
                space->rows->names.items[*column]);
}

static bool read_ignored(Space *space, const YamlNode *list, Error *error) {
    YamlItems items = yaml_tree_items(list);
    for (size_t i = 0, column; i < items.count; i++) {
        if (!find_unused(space, &items.items[i], NULL, &column, error))
            return false;
        space->rows->roles[column] = ROLE_IGNORED;
    }
    return true;
}

/* A list of columns, or a mapping from new names to columns. */
static bool read_metrics(Space *space, const YamlNode *node, Error *error) {
    Rows *rows = space->rows;
    bool renames = node && node->kind == NODE_MAPPING;
    YamlItems items = renames ? (YamlItems){node->children.items, node->children.count} : yaml_tree_items(node);
    for (size_t i = 0, column; i < items.count; i++) {
        if (!find_unused(space, &items.items[i], NULL, &column, error))
            return false;
        if (rows->table.columns[column].kind == COLUMN_WORDS)
            return FAIL(error, "%s:%u: the column '%s' holds words, and a metric is a number", space->path,
                        items.items[i].line, rows->names.items[column]);
        rows_add_metric(rows, renames ? items.items[i].key : rows->names.items[column], column);
    }
    return true;
}

static void list_cells(const Rows *rows, size_t column, Names *texts) {
    const double *numbers = rows->table.columns[column].numbers;
    Map seen = {0};
    size_t empty = 0;
    for (size_t row = 0; row < rows->table.rows; row++) {
        char text[QUANTITY_TEXT];
        uint64_t key = hash_bytes(&numbers[row], sizeof *numbers, 0);
        if (isnan(numbers[row])) {
            empty++;
        } else if (!map_get(&seen, key)) {
            map_put(&seen, key, 1);
            names_add(texts, rows_cell(rows, column, row, text));
        }
    }
    map_free(&seen);
    if (empty)
        warning("%s: rows with no value for %s are left out: %zu", rows->table.path, rows->names.items[column], empty);
}

/* A plain number must mean to corecast what it says: a `clock` of 2 is another simulator's. */
static bool are_settings(const Parameter *parameter, const Names *texts) {
    for (size_t i = 0; i < texts->count; i++) {
        Value value;
        Error ignored;
        if (!value_parse(parameter, texts->items[i], &value, &ignored))
            return false;
        char *end;
        double plain = strtod(texts->items[i], &end);
        bool is_same = *end || plain == value.number;
        value_free(&value);
        if (!is_same)
            return false;
    }
    return true;
}

/* `values` narrows the column's own, unless it is empty. */
static bool add_axis(Space *space, size_t source, const YamlNode *values, unsigned line, Error *error) {
    Rows *rows = space->rows;
    const char *name = rows->names.items[source];
    rows->roles[source] = ROLE_PARAMETER;
    Names texts = {0};
    list_cells(rows, source, &texts);
    const Parameter *own = parameter_find(name, error);
    Column *column = space_add_column(
        space, own && are_settings(own, &texts) ? own : free_parameter_create(name, &texts), line, error);
    bool is_read = column && (texts.count || FAIL(error, "the column '%s' is empty", name)) &&
                   (!yaml_tree_is_empty(values) || axis_of_texts(&column->axis, column->parameter, &texts, error));
    names_free(&texts);
    if (!is_read)
        return FAIL_AT(error, "%s:%u", space->path, line);
    return yaml_tree_is_empty(values) || axis_read(&column->axis, column->parameter, values, space->path, error);
}

static bool read_axis(void *context, const char *key, const YamlNode *node, Error *error) {
    size_t column;
    return find_unused(context, node, key, &column, error) && add_axis(context, column, node, node->line, error);
}

static bool read_listed_axes(Space *space, const YamlNode *list, Error *error) {
    YamlItems items = yaml_tree_items(list);
    for (size_t i = 0, column; i < items.count; i++)
        if (!find_unused(space, &items.items[i], NULL, &column, error) ||
            !add_axis(space, column, NULL, items.items[i].line, error))
            return false;
    return true;
}

/* Mixes the column into each row's hash, and gives how many different hashes there then are. */
static size_t count_kinds(const Table *table, size_t column, uint64_t *hashes) {
    Map seen = {0};
    for (size_t row = 0; row < table->rows; row++) {
        hashes[row] = hash_bytes(&table->columns[column].numbers[row], sizeof(double), hashes[row]);
        map_put(&seen, hashes[row], 1);
    }
    size_t count = seen.count;
    map_free(&seen);
    return count;
}

static bool mentions(const YamlNode *node, const char *name) {
    for (size_t i = 0; node && i < node->children.count; i++)
        if (mentions(&node->children.items[i], name))
            return true;
    return node && node->text && strcasecmp(node->text, name) == 0;
}

/* The leading columns that it takes to tell the rows apart or have corecast's keys, and those next to them that have
 * few values. An objective ends them, unless it has few values and is needed. */
static size_t guess_parameter_count(const Space *space) {
    const Rows *rows = space->rows;
    const Table *table = &rows->table;
    uint64_t *together = allocate(table->rows, sizeof *together);
    size_t count = 0;
    for (size_t kinds = 0; count + 1 < table->column_count; count++) {
        if (rows->roles[count] != ROLE_UNDECIDED || table->columns[count].numbers_rows)
            continue;
        uint64_t *alone = allocate(table->rows, sizeof *alone);
        size_t values = count_kinds(table, count, alone);
        free(alone);
        bool is_needed = kinds < table->rows || parameter_find(rows->names.items[count], &(Error){0});
        bool is_objective = mentions(yaml_tree_find(&space->root, "objectives"), rows->names.items[count]);
        if (is_objective ? !is_needed || 2 * values > table->rows : !is_needed && ROWS_A_VALUE * values > table->rows)
            break;
        kinds = count_kinds(table, count, together);
    }
    free(together);
    return count;
}

static bool is_derived(const Space *space, const char *name) {
    return yaml_tree_find(yaml_tree_find(&space->root, "derived"), name);
}

static bool is_unlisted_axis(const Space *space, size_t column) {
    return space->rows->roles[column] == ROLE_UNDECIDED && !is_derived(space, space->rows->names.items[column]);
}

static bool add_unlisted_axes(Space *space, unsigned line, Error *error) {
    const Rows *rows = space->rows;
    bool is_guess = !rows->status && !rows->metrics.count;
    size_t end = rows->status ? (size_t)(rows->status - rows->table.columns) : rows->names.count;
    if (is_guess)
        end = guess_parameter_count(space);
    /* Where there is no other parameter, what looks like row numbers is more likely one that was swept. */
    bool has_others = false;
    for (size_t i = 0; i < end; i++)
        has_others |= is_unlisted_axis(space, i) && !rows->table.columns[i].numbers_rows;
    for (size_t i = 0; i < end; i++) {
        const TableColumn *column = &rows->table.columns[i];
        if (!is_unlisted_axis(space, i))
            continue;
        if (has_others && column->numbers_rows)
            table_warn_of_row_numbers(&rows->table, column,
                                      "if it is a parameter, list it with the others under 'parameters:'");
        else if (!add_axis(space, i, NULL, line, error))
            return false;
    }
    if (is_guess && space->columns.count)
        warning("%s: taking the columns up to '%s' as the parameters; 'parameters:' or 'metrics:' would say which are",
                rows->table.path, space->columns.items[space->columns.count - 1].parameter->key);
    return true;
}

bool space_read_table(Space *space, const YamlNode *evaluator, Error *error) {
    if (!open_table(space, evaluator, error) || !read_ignored(space, yaml_tree_find(evaluator, "ignore"), error) ||
        !read_metrics(space, yaml_tree_find(evaluator, "metrics"), error))
        return false;
    const YamlNode *parameters = yaml_tree_find(&space->root, "parameters");
    if (yaml_tree_is_empty(parameters))
        return add_unlisted_axes(space, evaluator->line, error);
    return parameters->kind == NODE_MAPPING ? space_visit_settings(space, parameters, read_axis, space, error)
                                            : read_listed_axes(space, parameters, error);
}

static bool read_known(Space *space, const YamlNode *node, Error *error) {
    const Names *metrics = &space->rows->metrics;
    for (size_t i = 0; !node && !space_has_free_axis(space) && i < metrics->count; i++)
        if (is_static_cost(metrics->items[i]))
            names_add(&space->known, metrics->items[i]);
    if (!node)
        return true;
    if (!space_read_names(space, node, &space->known, error))
        return false;
    for (size_t i = 0; i < space->known.count; i++)
        if (names_find(metrics, space->known.items[i], 0) == metrics->count)
            return FAIL(error, "%s:%u: '%.200s' is not one of the table's metrics", space->path, node->line,
                        space->known.items[i]);
    return true;
}

bool space_choose_table_metrics(Space *space, const YamlNode *evaluator, Error *error) {
    Rows *rows = space->rows;
    for (size_t i = space->axis_count, column; i < space->set_count; i++)
        if (rows_find(rows, space->columns.items[i].parameter->key, &column, error))
            rows->roles[column] = ROLE_PARAMETER;
    rows_add_other_metrics(rows);
    if (!rows->metrics.count)
        return FAIL(error, "%s:%u: %s has no column of numbers left for a metric", space->path, evaluator->line,
                    rows->table.path);
    return read_known(space, yaml_tree_find(evaluator, "known"), error);
}
