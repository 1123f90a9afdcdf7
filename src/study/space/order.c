/* What each expression of a space depends on. */
#include "study/space/free_parameter.h"
#include "study/space/names.h"

#include <string.h>

/* What an expression's columns have between them. */
typedef struct {
    size_t reach;
    bool may_be_auto;
    bool is_settled;
} Inputs;

static bool may_be_time(const Column *column) {
    bool is_time = column->axis.first.is_time;
    for (uint64_t i = 0; column->axis.listed && i < column->axis.count; i++)
        is_time |= column->axis.listed[i].is_time;
    return is_time;
}

static void add_input(Inputs *inputs, const Space *space, size_t index, const bool *is_settled) {
    const Column *column = &space->columns.items[index];
    inputs->reach = max_u64(inputs->reach, column->reach);
    inputs->may_be_auto |= column->may_be_auto;
    inputs->is_settled &= !is_settled || is_settled[index];
    if (may_be_time(column))
        add_input(inputs, space, space->clock_column, is_settled);
}

/* A NULL `is_settled` says that all are. */
static Inputs inputs_of(const Space *space, const Expression *expression, const bool *is_settled) {
    Inputs inputs = {.is_settled = true};
    for (size_t i = 0; i < expression->terms.count; i++)
        if (expression->terms.items[i].reference.parameter)
            add_input(&inputs, space, expression->terms.items[i].reference.column, is_settled);
    return inputs;
}

/* Any parameter may bear on an "auto", so formulas that read one go as late as they can. */
static bool order_one_formula(Space *space, bool *is_settled, bool may_read_auto) {
    for (size_t i = space->axis_count; i < space->configured_count; i++) {
        Column *column = &space->columns.items[i];
        Inputs inputs = inputs_of(space, &column->formula, is_settled);
        if (is_settled[i] || !inputs.is_settled || inputs.may_be_auto > may_read_auto)
            continue;
        column->reach = inputs.reach;
        column->may_be_auto = inputs.may_be_auto;
        is_settled[i] = true;
        *ARRAY_ADD(space->derivations) = i;
        return true;
    }
    return false;
}

bool space_order_formulas(Space *space, Error *error) {
    bool *is_settled = allocate(space->columns.count, sizeof *is_settled);
    for (size_t i = 0; i < space->columns.count; i++) {
        Column *column = &space->columns.items[i];
        is_settled[i] = !column->formula.text;
        column->may_be_auto = !is_free(column->parameter) && column->axis.listed &&
                              axis_find(&column->axis, (Value){.word = "auto"}, &(uint64_t){0});
        if (column->may_be_auto)
            column->reach = space->axis_count;
    }
    while (order_one_formula(space, is_settled, false) || order_one_formula(space, is_settled, true))
        continue;
    const bool *unsettled = memchr(is_settled, false, space->columns.count);
    const Column *circular = unsettled ? &space->columns.items[unsettled - is_settled] : NULL;
    free(is_settled);
    return !circular || FAIL(error, "%s:%u: %s cannot be worked out: derived parameters depend on themselves",
                             space->path, circular->line, circular->parameter->key);
}

size_t space_reach(const Space *space, const Expression *expression) {
    return first_metric(expression) ? space->axis_count : inputs_of(space, expression, NULL).reach;
}
