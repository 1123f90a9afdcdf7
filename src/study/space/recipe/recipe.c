#include "study/space/recipe/recipe.h"

#include "study/space/reading.h"
#include "study/space/recipe/placeholders.h"

#include <string.h>

enum { USUAL_GIVE_UP_AFTER = 5, MOST_RETRIES = 100 };

static const char *const KEYS[] = {"command", "build",   "templates",     "environment", "metrics", "valid",
                                   "timeout", "retries", "give_up_after", "keep",        "recover", NULL};
static const char *const STEP_KEYS[] = {"run", "in", NULL};
static const char *const KEEPS[] = {"all", "failed", NULL};

static const struct {
    const char *suffix;
    double seconds;
} TIMES[] = {{"", 1}, {"s", 1}, {"ms", 1e-3}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}};

/* To YAML, {rob} without quotes is a mapping. */
static bool is_bare_placeholder(const YamlNode *node) {
    return node->kind == NODE_MAPPING && node->children.count == 1 && yaml_tree_is_empty(node->children.items);
}

static bool is_word(const YamlNode *node) {
    return node->kind == NODE_SCALAR || is_bare_placeholder(node);
}

static bool read_words(const Space *space, const YamlNode *list, Names *words, Error *error) {
    if (!list || list->kind != NODE_LIST || !list->children.count)
        return FAIL(error, "a command is a list of words, such as [./simulate, --rob, \"{rob}\"]; no shell reads it");
    for (const YamlNode *node = list->children.items; node < list->children.items + list->children.count; node++) {
        if (!is_word(node))
            return FAIL(error, "a command's words are single values; put quotes round those with brackets or braces");
        *ARRAY_ADD(*words) = node->text ? copy_text(node->verbatim) : format_text("{%s}", node->children.items->key);
        if (!check_placeholders(space, words->items[words->count - 1], error))
            return false;
    }
    return true;
}

static bool read_step(const Space *space, const YamlNode *node, Steps *steps, Error *error) {
    RecipeStep *step = ARRAY_ADD(*steps);
    step->line = node->line;
    const YamlNode *folder = yaml_tree_find(node, "in");
    if (!space_check_keys(space, node, STEP_KEYS, error))
        return false;
    if (!read_words(space, node->kind == NODE_MAPPING ? yaml_tree_find(node, "run") : node, &step->words, error))
        return FAIL_AT_NODE(error, space->path, node);
    if (folder && (!yaml_tree_check_scalar(folder, "'in'", error) || !check_placeholders(space, folder->text, error)))
        return FAIL_AT_NODE(error, space->path, folder);
    step->folder = folder ? folder->verbatim : NULL;
    return true;
}

static bool read_steps(const Space *space, const YamlNode *node, Steps *steps, Error *error) {
    if (!node)
        return true;
    if (node->kind != NODE_LIST || !node->children.count || is_word(node->children.items))
        return read_step(space, node, steps, error);
    for (size_t i = 0; i < node->children.count; i++)
        if (!read_step(space, &node->children.items[i], steps, error))
            return false;
    return true;
}

static bool read_pairs(const Space *space, const YamlNode *section, YamlItems *pairs, Error *error) {
    if (yaml_tree_is_empty(section))
        return true;
    if (section->kind != NODE_MAPPING)
        return FAIL(error, "%s:%u: '%s' takes lines of the form 'NAME: VALUE'", space->path, section->line,
                    section->key);
    *pairs = (YamlItems){section->children.items, section->children.count};
    for (const YamlNode *pair = pairs->items; pair < pairs->items + pairs->count; pair++)
        if (!yaml_tree_check_scalar(pair, pair->key, error) || !check_placeholders(space, pair->text, error))
            return FAIL_AT_NODE(error, space->path, pair);
    return true;
}

static bool check_template_names(const Space *space, YamlItems templates, Error *error) {
    for (const YamlNode *pair = templates.items; pair < templates.items + templates.count; pair++)
        if (!pair->key[0] || pair->key[0] == '/' || strstr(pair->key, "..") || strchr(pair->key, '{'))
            return FAIL(error,
                        "%s:%u: a template is 'NAME: FILE', where NAME is a plain path inside the design's folder",
                        space->path, pair->line);
    return true;
}

static bool read_timeout(const Space *space, const YamlNode *node, double *seconds, Error *error) {
    if (!node)
        return true;
    char *suffix;
    double number = strtod(node->text ? node->text : "", &suffix);
    for (size_t i = 0; i < COUNT_OF(TIMES) && number > 0; i++) {
        *seconds = number * TIMES[i].seconds;
        if (strcasecmp(suffix + strspn(suffix, " "), TIMES[i].suffix) == 0)
            return true;
    }
    return FAIL(error, "%s:%u: 'timeout' is a time such as 90s, 30min or 2h", space->path, node->line);
}

static bool is_reserved(const char *name) {
    return is_own_placeholder(name) || !strcasecmp(name, "status") || !strcasecmp(name, "reason");
}

static bool check_names(const Space *space, const YamlNode *evaluator, Error *error) {
    for (const Column *column = space->columns.items; column < space->columns.items + space->set_count; column++)
        if (is_reserved(column->parameter->key) || !is_placeholder_name(column->parameter->key))
            return FAIL(
                error,
                "%s:%u: a parameter cannot be called '%.200s': a name is letters, digits and _ . -, and none of "
                "dir, design_dir, space_dir, workload, workload_name, status and reason",
                space->path, column->line, column->parameter->key);
    const Measures *metrics = &space->evaluation.recipe->metrics;
    for (const Measure *metric = metrics->items; metric < metrics->items + metrics->count; metric++)
        if (space_find(space, metric->name) || is_reserved(metric->name))
            return FAIL(error, "%s:%u: the name '%.200s' is taken", space->path, metric->node->line, metric->name);
    const Measures *recoveries = &space->evaluation.recipe->recoveries;
    for (const Measure *one = recoveries->items; one < recoveries->items + recoveries->count; one++)
        if (!one->file || !space_find(space, one->name))
            return FAIL(error, "%s:%u: 'recover' says where each parameter is read, as 'metrics' does for metrics",
                        space->path, one->node->line);
    return metrics->count ||
           FAIL(error, "%s:%u: the evaluator needs 'metrics:', with lines such as 'ipc: {gem5: system.cpu.ipc}'",
                space->path, evaluator->line);
}

bool space_read_recipe(Space *space, const YamlNode *evaluator, Error *error) {
    Recipe *recipe = space->evaluation.recipe = allocate(1, sizeof *recipe);
    recipe->give_up_after = USUAL_GIVE_UP_AFTER;
    unsigned keeps = 0;
    bool is_read =
        space_check_keys(space, evaluator, KEYS, error) &&
        read_steps(space, yaml_tree_find(evaluator, "build"), &recipe->build, error) &&
        read_steps(space, yaml_tree_find(evaluator, "command"), &recipe->steps, error) &&
        read_pairs(space, yaml_tree_find(evaluator, "templates"), &recipe->templates, error) &&
        check_template_names(space, recipe->templates, error) &&
        read_pairs(space, yaml_tree_find(evaluator, "environment"), &recipe->environment, error) &&
        read_measures(space, yaml_tree_find(evaluator, "metrics"), &recipe->metrics, error) &&
        read_measures(space, yaml_tree_find(evaluator, "recover"), &recipe->recoveries, error) &&
        read_timeout(space, yaml_tree_find(evaluator, "timeout"), &recipe->timeout, error) &&
        space_read_count(space, yaml_tree_find(evaluator, "retries"), 0, MOST_RETRIES, &recipe->retries, error) &&
        space_read_count(space, yaml_tree_find(evaluator, "give_up_after"), 0, UINT32_MAX, &recipe->give_up_after,
                         error) &&
        space_read_choice(space, yaml_tree_find(evaluator, "keep"), KEEPS, &keeps, error) &&
        check_names(space, evaluator, error);
    recipe->keeps_only_failed = keeps;
    return is_read;
}

static void free_steps(Steps *steps) {
    for (size_t i = 0; i < steps->count; i++)
        names_free(&steps->items[i].words);
    free(steps->items);
}

void recipe_free(Recipe *recipe) {
    if (!recipe)
        return;
    free_steps(&recipe->build);
    free_steps(&recipe->steps);
    measures_free(&recipe->metrics);
    measures_free(&recipe->recoveries);
    free(recipe);
}
