/* Reading past results from a table. */
#include "study/import/import.h"
#include "study/space/recipe/recipe.h"

#include <string.h>

/* The space's metrics take the space's spelling. */
static void choose_metrics(Rows *rows, const Space *space) {
    size_t column;
    Error ignored;
    for (size_t i = 0; i < space->set_count; i++)
        if (rows_find(rows, space->columns.items[i].parameter->key, &column, &ignored))
            rows->roles[column] = ROLE_PARAMETER;
    for (size_t i = 0; i < space->metrics.count; i++)
        if (rows_find(rows, space->metrics.items[i], &column, &ignored) && rows->roles[column] == ROLE_UNDECIDED &&
            rows->table.columns[column].kind != COLUMN_WORDS)
            rows_add_metric(rows, space->metrics.items[i], column);
    for (size_t i = 0; space->evaluation.kind == EVALUATOR_BUILT_IN && i < rows->names.count; i++) {
        if (rows->roles[i] == ROLE_UNDECIDED && parameter_find(rows->names.items[i], &ignored)) {
            warning("%s: the space does not set %s, so that column is passed over", rows->table.path,
                    rows->names.items[i]);
            rows->roles[i] = ROLE_IGNORED;
        }
    }
    rows_add_other_metrics(rows);
}

/* A metric that the command's recipe works out from others need not be in the table. */
static void add_formulas(const Design *design, Metrics *metrics) {
    const Recipe *recipe = design->space->evaluation.recipe;
    for (size_t i = 0; recipe && i < recipe->metrics.count; i++) {
        const Measure *measure = &recipe->metrics.items[i];
        if (!measure->file && isnan(metrics_get(metrics, measure->name)))
            metrics_set(metrics, measure->name, design_evaluate(design, &measure->formula, metrics).number);
    }
}

static bool has_objectives(const Design *design, const Metrics *metrics) {
    for (size_t i = 0; i < design->space->goal.objectives.count; i++)
        if (isnan(design_evaluate(design, &design->space->goal.objectives.items[i].expression, metrics).number))
            return false;
    return true;
}

/* Results that could not be ranked would only keep their designs from ever being evaluated. */
static void import_rows(Import *import, const Rows *rows) {
    Design design = design_create(import->space);
    size_t axes = import->space->axis_count;
    size_t lacking = 0;
    for (size_t i = 0; i < rows->count; i++) {
        memcpy(design.choices, rows->choices + i * axes, axes * sizeof *design.choices);
        design_update(&design);
        Outcome outcome = rows_outcome(rows, i);
        if (!outcome.failure)
            add_formulas(&design, &outcome.metrics);
        if (outcome.failure ? rows->status != NULL : has_objectives(&design, &outcome.metrics))
            past_results_add(&import->found, &design, rows->table.path, ALL_WORKLOADS, outcome);
        else
            lacking++;
        metrics_free(&outcome.metrics);
    }
    design_free(&design);
    if (lacking)
        warning("%s: rows with no value for an objective are left out: %zu", rows->table.path, lacking);
    if (rows->outside)
        warning("%s: rows that are no design of the space are left out: %zu", rows->table.path, rows->outside);
    import->skipped += lacking + rows->outside;
    import->repeated += rows->table.rows - rows->outside - rows->count;
}

bool import_table(Import *import, const char *path, Error *error) {
    Rows *rows = rows_open(path, NULL, &(Names){0}, error);
    if (!rows)
        return false;
    choose_metrics(rows, import->space);
    rows->repeats = import->repeats;
    bool is_done = rows_bind(rows, import->space, error);
    if (is_done)
        import_rows(import, rows);
    rows_close(rows);
    return is_done;
}
