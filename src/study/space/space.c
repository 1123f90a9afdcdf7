#include "study/space/space.h"

#include "design/core_file.h"
#include "study/space/free_parameter.h"
#include "study/space/reading.h"
#include "study/space/recipe/recipe.h"
#include "study/space/rows.h"

#include <string.h>

enum { USUAL_SCREENED = 500, FEWEST_SCREENED = 10, MOST_SCREENED = 2000 };

static const char *const SECTIONS[] = {"version",     "description", "core",  "workloads", "parameters", "derived",
                                       "constraints", "objectives",  "prune", "evaluator", "screen",     NULL};
static const char *const SCREEN_KEYS[] = {"core", "workloads", "parameters", "metrics", "designs", NULL};
static const char *const TRUTHS[] = {"false", "true", NULL};

Column *space_column(const Space *space, const Parameter *parameter) {
    for (size_t i = 0; i < space->columns.count; i++)
        if (space->columns.items[i].parameter == parameter)
            return &space->columns.items[i];
    return NULL;
}

Column *space_find(const Space *space, const char *key) {
    for (size_t i = 0; i < space->set_count; i++)
        if (strcasecmp(space->columns.items[i].parameter->key, key) == 0)
            return &space->columns.items[i];
    return NULL;
}

bool space_has_free_axis(const Space *space) {
    for (size_t i = 0; i < space->axis_count; i++)
        if (is_free(space->columns.items[i].parameter))
            return true;
    return false;
}

bool is_static_cost(const char *metric) {
    return strcmp(metric, "area_mm2") == 0 || strcmp(metric, "peak_power_w") == 0;
}

long double space_size(const Space *space) {
    if (space->rows)
        return space->rows->count;
    long double size = 1;
    for (size_t i = 0; i < space->axis_count; i++)
        size *= space->columns.items[i].axis.count;
    return size;
}

static const Parameter *free_parameter_of(const char *key, const YamlNode *values) {
    Names texts = {0};
    axis_list_texts(values, &texts);
    const Parameter *parameter = free_parameter_create(key, &texts);
    names_free(&texts);
    return parameter;
}

static bool read_axis(void *context, const char *key, const YamlNode *node, Error *error) {
    Space *space = context;
    const Parameter *parameter =
        space->evaluation.kind == EVALUATOR_BUILT_IN ? parameter_find(key, error) : free_parameter_of(key, node);
    Column *column = parameter ? space_add_column(space, parameter, node->line, error) : NULL;
    if (!column)
        return FAIL_AT_NODE(error, space->path, node);
    return axis_read(&column->axis, column->parameter, node, space->path, error);
}

/* A formula is only kept here: it is parsed once every column is known. */
static bool read_own_formula(void *context, const char *key, const YamlNode *node, Error *error) {
    Space *space = context;
    const Parameter *parameter = parameter_find(key, error);
    Column *column = parameter ? space_add_column(space, parameter, node->line, error) : NULL;
    if (!column || !yaml_tree_check_scalar(node, key, error))
        return FAIL_AT_NODE(error, space->path, node);
    Value constant;
    bool is_name = space_find(space, node->text);
    if (!is_name && value_parse(parameter, node->text, &constant, error))
        column->axis = axis_of_one(constant);
    else if (!is_name && takes_words(parameter) && !strpbrk(node->text, ".(\"'`"))
        return FAIL_AT_NODE(error, space->path, node);
    else
        column->formula.text = copy_text(node->text);
    return true;
}

static bool read_derived(void *context, const char *key, const YamlNode *node, Error *error) {
    Space *space = context;
    if (space->evaluation.kind == EVALUATOR_BUILT_IN || (!space_has_free_axis(space) && parameter_find(key, error)))
        return read_own_formula(space, key, node, error);
    Column *column = space_add_column(space, free_parameter_create(key, &(Names){0}), node->line, error);
    if (!column || !yaml_tree_check_scalar(node, key, error))
        return FAIL_AT_NODE(error, space->path, node);
    column->formula.text = copy_text(node->text);
    return true;
}

static bool read_kind(Space *space, const YamlNode *evaluator, Error *error) {
    if (!evaluator)
        return true;
    bool is_table = yaml_tree_find(evaluator, "table");
    space->evaluation.kind = is_table ? EVALUATOR_TABLE : EVALUATOR_COMMAND;
    return is_table != (yaml_tree_find(evaluator, "command") != NULL) ||
           FAIL(error, "%s:%u: 'evaluator' holds either 'command:' or 'table:'", space->path, evaluator->line);
}

static bool read_parameters(Space *space, const YamlNode *evaluator, Error *error) {
    bool is_table = space->evaluation.kind == EVALUATOR_TABLE;
    if (is_table ? !space_read_table(space, evaluator, error)
                 : !space_visit_settings(space, yaml_tree_find(&space->root, "parameters"), read_axis, space, error))
        return false;
    space->axis_count = space->columns.count;
    if (!space->axis_count)
        return FAIL(error, "%s: a space needs 'parameters:', with lines such as 'core.rob: [64, 128]'", space->path);
    for (size_t i = 0; i < space->axis_count; i++)
        space->columns.items[i].reach = i + 1;
    if (!space_visit_settings(space, yaml_tree_find(&space->root, "derived"), read_derived, space, error))
        return false;
    space->set_count = space->configured_count = space->columns.count;
    if (space->evaluation.kind == EVALUATOR_COMMAND)
        return space_read_recipe(space, evaluator, error);
    return !is_table || space_choose_table_metrics(space, evaluator, error);
}

/* A free parameter with one of corecast's keys sets that, unless the screen says otherwise. */
static bool add_namesakes(Space *space, Error *error) {
    for (size_t i = 0; i < space->set_count; i++) {
        Column named = space->columns.items[i];
        const Parameter *own = parameter_find(named.parameter->key, error);
        if (!own || space_column(space, own))
            continue;
        Column *column = space_add_column(space, own, named.line, error);
        if (!column)
            return FAIL_AT_NODE(error, space->path, &named);
        column->formula.text = copy_text(own->key);
    }
    return true;
}

static bool read_screen(Space *space, const YamlNode *screen, Error *error) {
    if (!screen)
        return true;
    if (space->evaluation.kind == EVALUATOR_BUILT_IN)
        return FAIL(error, "%s:%u: 'screen' needs an 'evaluator' to screen for", space->path, screen->line);
    if (screen->kind != NODE_MAPPING)
        return FAIL(error, "%s:%u: 'screen' holds 'core:', 'workloads:', 'parameters:' or 'metrics:'", space->path,
                    screen->line);
    space->evaluation.screen = (Screen){.is_present = true, .designs = USUAL_SCREENED};
    if (!space_check_keys(space, screen, SCREEN_KEYS, error) ||
        !space_read_count(space, yaml_tree_find(screen, "designs"), FEWEST_SCREENED, MOST_SCREENED,
                          &space->evaluation.screen.designs, error) ||
        !space_read_workloads(space, yaml_tree_find(screen, "workloads"), &space->evaluation.screen.workloads, error) ||
        !space_visit_settings(space, yaml_tree_find(screen, "parameters"), read_own_formula, space, error) ||
        !add_namesakes(space, error))
        return false;
    space->configured_count = space->columns.count;
    return true;
}

static bool read_sections(Space *space, Error *error) {
    const YamlNode *root = &space->root;
    const YamlNode *evaluator = yaml_tree_find(root, "evaluator");
    unsigned prunes = false;
    bool is_read =
        yaml_tree_check_version(root, SPACE_FILE_VERSION, space->path, error) &&
        space_check_keys(space, root, SECTIONS, error) && read_kind(space, evaluator, error) &&
        read_parameters(space, evaluator, error) &&
        space_read_workloads(space, yaml_tree_find(root, "workloads"), &space->evaluation.workloads, error) &&
        space_read_choice(space, yaml_tree_find(root, "prune"), TRUTHS, &prunes, error) &&
        read_screen(space, yaml_tree_find(root, "screen"), error);
    space->prunes = prunes;
    return is_read;
}

bool space_load_base(Space *space, Error *error) {
    const YamlNode *core = yaml_tree_find(yaml_tree_find(&space->root, "screen"), "core");
    if (!core)
        core = yaml_tree_find(&space->root, "core");
    return core ? config_load_node(&space->base, core, space->path, error) : config_load(&space->base, NULL, error);
}

bool space_parse(Space *space, const char *path, const char *text, Error *error) {
    *space = (Space){.path = copy_text(path)};
    return yaml_tree_parse(&space->root, text, path, error) && read_sections(space, error);
}

static void free_screen(Screen *screen) {
    for (size_t i = 0; i < screen->conversions.count; i++) {
        free(screen->conversions.items[i].metric);
        expression_free(&screen->conversions.items[i].expression);
    }
    free(screen->conversions.items);
    workloads_free(&screen->workloads);
}

static void free_evaluation(Evaluation *evaluation) {
    free_screen(&evaluation->screen);
    recipe_free(evaluation->recipe);
    workloads_free(&evaluation->workloads);
    expression_free(&evaluation->validity);
    free(evaluation->invalidity);
}

static void free_goal(Goal *goal) {
    for (size_t i = 0; i < goal->constraints.count; i++)
        expression_free(&goal->constraints.items[i].expression);
    for (size_t i = 0; i < goal->objectives.count; i++)
        expression_free(&goal->objectives.items[i].expression);
    free(goal->constraints.items);
    free(goal->objectives.items);
}

void space_free(Space *space) {
    for (size_t i = 0; i < space->columns.count; i++) {
        axis_free(&space->columns.items[i].axis);
        expression_free(&space->columns.items[i].formula);
        free_parameter_destroy(space->columns.items[i].parameter);
    }
    free_goal(&space->goal);
    free_evaluation(&space->evaluation);
    rows_close(space->rows);
    names_free(&space->metrics);
    names_free(&space->known);
    expression_free(&space->in_table.expression);
    free(space->columns.items);
    free(space->derivations.items);
    yaml_tree_free(&space->root);
    free(space->path);
}
