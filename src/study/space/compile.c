/* A space's formulas, constraints and objectives. */
#include "study/space/default_objective.h"
#include "study/space/free_parameter.h"
#include "study/space/names.h"
#include "study/space/reading.h"
#include "study/space/recipe/recipe.h"
#include "study/space/rows.h"

#include <string.h>

static const char *const DIRECTIONS[] = {"maximize", "minimize", "maximise", "minimise", NULL};
static const char *const SPEEDS[] = {"ipc", "cpi", "cycles", "time_s", "instructions_per_ns"};
static const ParameterKind KINDS[] = {
    [TYPE_NUMBER] = PARAMETER_NUMBER, [TYPE_TRUTH] = PARAMETER_SWITCH, [TYPE_WORD] = PARAMETER_CHOICE};

static bool check_formula(const Column *column, Error *error) {
    const Parameter *parameter = column->parameter;
    const Expression *formula = &column->formula;
    const Term *result = expression_result(formula);
    if (first_metric(formula))
        return FAIL(error, "%s cannot follow from %s, which is known only after simulating", parameter->key,
                    first_metric(formula));
    if (is_free(parameter)) {
        free_parameter_become(parameter, KINDS[result->type], result->reference.parameter);
        return true;
    }
    if (takes_words(parameter) != (result->type == TYPE_WORD))
        return FAIL(error, "%s takes a %s", parameter->key, takes_words(parameter) ? "word" : "number");
    return formula->terms.count > 1 || result->kind != TERM_LITERAL ||
           config_set_parameter(&(Config){0}, parameter, value_text(parameter, result->literal, (ComponentName){0}),
                                error);
}

/* Parsing may add columns, and so move them. */
static bool compile_formula(Binder *binder, size_t index, Error *error) {
    Space *space = binder->space;
    Column column = space->columns.items[index];
    Expression formula;
    if (!binder_parse(binder, column.formula.text, column.parameter, &formula, error)) {
        expression_free(&formula);
        return FAIL_AT_NODE(error, space->path, &column);
    }
    expression_free(&column.formula);
    space->columns.items[index].formula = formula;
    return check_formula(&space->columns.items[index], error) || FAIL_AT_NODE(error, space->path, &column);
}

/* A formula that reads a free parameter waits until that one's own has shown its kind. */
static bool compile_formulas(Space *space, Error *error) {
    for (;;) {
        size_t compiled = 0;
        size_t waiting = 0;
        for (size_t i = space->axis_count; i < space->configured_count; i++) {
            if (!space->columns.items[i].formula.text || space->columns.items[i].formula.terms.count)
                continue;
            Binder binder = binder_of(space);
            binder.reads_base |= i >= space->set_count;
            if (compile_formula(&binder, i, error))
                compiled++;
            else if (binder.must_wait)
                waiting++;
            else
                return false;
        }
        if (!waiting || !compiled)
            return !waiting;
    }
}

/* An outside evaluator's metric may itself be a truth. */
static bool check_condition(const Space *space, const Expression *expression, Error *error) {
    const Term *result = expression_result(expression);
    return result->type == TYPE_TRUTH || (space->evaluation.kind != EVALUATOR_BUILT_IN && result->reference.metric) ||
           FAIL(error, "a constraint is a comparison, such as 'core.iq <= core.rob'");
}

/* Pruning takes a larger structure to be never worse. */
static bool check_prunable(const Space *space, const Expression *expression, Error *error) {
    for (size_t i = 0; space->prunes && i < expression->terms.count; i++) {
        const Reference *reference = &expression->terms.items[i].reference;
        bool is_allowed = !reference->metric || reference->is_known;
        for (size_t j = 0; !is_allowed && j < COUNT_OF(SPEEDS); j++)
            is_allowed = strcmp(reference->metric, SPEEDS[j]) == 0;
        if (!is_allowed)
            return FAIL(error, "'prune' takes larger to be never worse, which need not hold for %s", reference->metric);
    }
    return true;
}

bool space_add_constraint(Space *space, const char *text, Error *error) {
    Constraint *constraint = ARRAY_ADD(space->goal.constraints);
    Expression *expression = &constraint->expression;
    if (!space_parse_expression(space, text, expression, error))
        return false;
    constraint->needs_metrics = expression_needs_evaluation(expression);
    constraint->reach = space_reach(space, expression);
    return check_condition(space, expression, error) &&
           (!constraint->needs_metrics || check_prunable(space, expression, error));
}

static bool compile_constraint(Space *space, const YamlNode *node, Error *error) {
    if (!yaml_tree_check_scalar(node, "a constraint", error) || !space_add_constraint(space, node->text, error))
        return false;
    space->goal.constraints.items[space->goal.constraints.count - 1].line = node->line;
    return true;
}

bool space_add_objective(Space *space, const char *text, bool is_maximized, Error *error) {
    Objective *objective = ARRAY_ADD(space->goal.objectives);
    objective->is_maximized = is_maximized;
    Expression *expression = &objective->expression;
    if (!space_parse_expression(space, text, expression, error) || !check_prunable(space, expression, error))
        return false;
    const Term *result = expression_result(expression);
    if (space->rows && result->kind == TERM_LITERAL && result->type == TYPE_NUMBER)
        return FAIL(error, "'%.200s' is a constant; a column without a name is 'column%.200s'", text, text);
    return result->type == TYPE_NUMBER || FAIL(error, "an objective is a number, and '%.200s' is not", text);
}

static bool compile_objective(Space *space, const YamlNode *node, Error *error) {
    if (node->kind != NODE_MAPPING || !node->children.count)
        return FAIL(error, "an objective is 'maximize: METRIC' or 'minimize: METRIC'");
    for (size_t i = 0; i < node->children.count; i++) {
        const YamlNode *child = &node->children.items[i];
        if (!yaml_tree_check_key(child, DIRECTIONS, error) || !yaml_tree_check_scalar(child, child->key, error) ||
            !space_add_objective(space, child->text, strncasecmp(child->key, "max", 3) == 0, error))
            return false;
    }
    return true;
}

static bool compile_section(Space *space, const char *name, bool (*compile)(Space *, const YamlNode *, Error *),
                            Error *error) {
    YamlItems rules = yaml_tree_items(yaml_tree_find(&space->root, name));
    if (rules.count > MOST_RULES)
        return FAIL(error, "%s: a space has at most %d %s", space->path, MOST_RULES, name);
    for (size_t i = 0; i < rules.count; i++)
        if (!compile(space, &rules.items[i], error))
            return FAIL_AT_NODE(error, space->path, &rules.items[i]);
    return true;
}

static bool compile_validity(Space *space, const YamlNode *node, Error *error) {
    if (!node)
        return true;
    if (!yaml_tree_check_scalar(node, "valid", error) ||
        !space_parse_expression(space, node->text, &space->evaluation.validity, error) ||
        !check_condition(space, &space->evaluation.validity, error))
        return FAIL_AT_NODE(error, space->path, node);
    space->evaluation.invalidity = format_text("not valid, by '%s'", node->text);
    return true;
}

typedef struct {
    Space *space;
    Names simulated;
} Converter;

static bool compile_conversion(void *context, const char *key, const YamlNode *node, Error *error) {
    Converter *converter = context;
    Space *space = converter->space;
    if (names_find(&space->metrics, key, 0) == space->metrics.count)
        return FAIL(error, "%s:%u: '%.200s' is not one of the evaluator's metrics", space->path, node->line, key);
    Conversion *conversion = ARRAY_ADD(space->evaluation.screen.conversions);
    conversion->metric = copy_text(key);
    Binder binder = {space, &converter->simulated, .reads_base = true};
    return (yaml_tree_check_scalar(node, key, error) &&
            binder_parse(&binder, node->text, NULL, &conversion->expression, error)) ||
           FAIL_AT_NODE(error, space->path, node);
}

static void add_names(Names *names, const Metrics *metrics) {
    for (size_t i = 0; i < metrics->count; i++)
        names_add(names, metrics->items[i].name);
}

static bool compile_conversions(Space *space, const Metrics *simulated, Error *error) {
    const YamlNode *section = yaml_tree_find(yaml_tree_find(&space->root, "screen"), "metrics");
    Converter converter = {.space = space};
    add_names(&converter.simulated, simulated);
    bool is_compiled = space_visit_settings(space, section, compile_conversion, &converter, error);
    names_free(&converter.simulated);
    return is_compiled;
}

static void list_metrics(Space *space, const Metrics *simulated) {
    for (size_t i = 0; space->rows && i < space->rows->metrics.count; i++)
        names_add(&space->metrics, space->rows->metrics.items[i]);
    if (space->evaluation.recipe)
        recipe_list_metrics(space, &space->metrics);
    if (space->evaluation.kind != EVALUATOR_BUILT_IN)
        return;
    add_names(&space->metrics, simulated);
    for (size_t i = 0; i < simulated->count; i++)
        if (is_static_cost(simulated->items[i].name))
            names_add(&space->known, simulated->items[i].name);
}

static bool bind_rows(Space *space, const YamlNode *evaluator, Error *error) {
    space->in_table = (Constraint){
        .expression.text = copy_text("the table's rows"), .line = evaluator->line, .reach = space->axis_count};
    return rows_bind(space->rows, space, error);
}

bool space_compile(Space *space, const Metrics *simulated, Error *error) {
    const YamlNode *evaluator = yaml_tree_find(&space->root, "evaluator");
    if (space->prunes && evaluator)
        return FAIL(error, "%s:%u: 'prune' needs the built-in simulator", space->path, evaluator->line);
    list_metrics(space, simulated);
    Reference clock;
    if (!space_bind_parameter(space, parameter_find("clock", error), &clock, error))
        return false;
    space->clock_column = clock.column;
    return compile_formulas(space, error) && space_order_formulas(space, error) &&
           (!space->evaluation.recipe || space_compile_recipe(space, error)) &&
           compile_section(space, "constraints", compile_constraint, error) &&
           compile_section(space, "objectives", compile_objective, error) && add_default_objective(space, error) &&
           compile_validity(space, yaml_tree_find(evaluator, "valid"), error) &&
           compile_conversions(space, simulated, error) && (!space->rows || bind_rows(space, evaluator, error));
}
