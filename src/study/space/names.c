#include "study/space/names.h"

#include "base/text/nearest.h"
#include "design/widths.h"
#include "study/space/free_parameter.h"

#include <string.h>

Binder binder_of(Space *space) {
    return (Binder){space, &space->metrics, &space->known, .reads_base = !space_has_free_axis(space)};
}

/* What the space's core.width scales differs between designs, so it is read from each, as if it were auto. */
static bool read_base(const Space *space, const Parameter *parameter, Value *value, Error *error) {
    Config base = space->base;
    const Column *width = space_column(space, parameter_find("core.width", error));
    if (width && width < space->columns.items + space->configured_count && is_scaled_by_width(&base, parameter))
        *config_setting(&base, parameter) = SETTING_AUTO;
    Config resolved = space->base;
    if (config_resolve(&resolved, error) && !takes_words(parameter) && isnan(config_number(&resolved, parameter)))
        return FAIL(error, "%s is auto, and only the predictor knows its value; give it one", parameter->key);
    *value = value_of_setting(&base, parameter);
    return true;
}

bool space_bind_parameter(Space *space, const Parameter *parameter, Reference *reference, Error *error) {
    Column *column = space_column(space, parameter);
    if (!column) {
        Value value;
        if (!read_base(space, parameter, &value, error))
            return false;
        column = ARRAY_ADD(space->columns);
        *column = (Column){.parameter = parameter, .axis = axis_of_one(value), .may_be_auto = value_is_auto(value)};
        column->reach = column->may_be_auto ? space->axis_count : 0;
    }
    *reference = (Reference){.parameter = parameter, .column = column - space->columns.items};
    return true;
}

static const char *find_metric(const Names *metrics, const char *name) {
    if (names_find(metrics, name, 0) < metrics->count)
        return name;
    for (size_t i = 0; i < metrics->count; i++)
        if (strcasecmp(name, metrics->items[i]) == 0)
            return metrics->items[i];
    return NULL;
}

static bool fail_unknown(const Binder *binder, const char *name, Error *error) {
    Nearest nearest = {.typed = name};
    for (size_t i = 0; i < binder->metrics->count; i++)
        nearest_offer(&nearest, binder->metrics->items[i]);
    for (size_t i = 0; binder->reads_base && parameter_at(i); i++)
        nearest_offer(&nearest, parameter_at(i)->key);
    for (size_t i = 0; i < binder->space->set_count; i++)
        nearest_offer(&nearest, binder->space->columns.items[i].parameter->key);
    return FAIL(error, "unknown parameter or metric '%.200s'; did you mean '%.200s'?", name, nearest.best);
}

static bool find_name(void *context, const char *name, Reference *reference, Error *error) {
    Binder *binder = context;
    Space *space = binder->space;
    if (strcmp(name, OWN_CLOCK) == 0)
        return space_bind_parameter(space, parameter_find("clock", error), reference, error);
    const Column *column = space_find(space, name);
    if (column && is_free(column->parameter) && column->formula.text && !column->formula.terms.count) {
        binder->must_wait = true;
        return FAIL(error, "%s cannot be worked out: derived parameters depend on themselves", column->parameter->key);
    }
    if (column)
        return space_bind_parameter(space, column->parameter, reference, error);
    const Parameter *parameter = binder->reads_base ? parameter_find(name, error) : NULL;
    const char *metric = find_metric(binder->metrics, name);
    if (parameter && (!metric || space->evaluation.kind == EVALUATOR_BUILT_IN))
        return space_bind_parameter(space, parameter, reference, error);
    if (!metric)
        return fail_unknown(binder, name, error);
    bool is_known = binder->known && names_find(binder->known, metric, 0) < binder->known->count;
    *reference = (Reference){.metric = copy_text(metric), .is_known = is_known};
    return true;
}

bool binder_parse(Binder *binder, const char *text, const Parameter *target, Expression *expression, Error *error) {
    bool is_name = space_find(binder->space, text) || find_metric(binder->metrics, text);
    char *quoted = format_text(is_name ? "`%s`" : "%s", text);
    bool is_parsed = expression_parse(expression, quoted, target, (Vocabulary){find_name, .context = binder}, error);
    free(quoted);
    free(expression->text);
    expression->text = copy_text(text);
    return is_parsed;
}

bool space_parse_expression(Space *space, const char *text, Expression *expression, Error *error) {
    Binder binder = binder_of(space);
    return binder_parse(&binder, text, NULL, expression, error);
}

const char *first_metric(const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (expression->terms.items[i].reference.metric)
            return expression->terms.items[i].reference.metric;
    return NULL;
}
