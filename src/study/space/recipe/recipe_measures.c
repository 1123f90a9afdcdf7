/* A recipe's `metrics:` and `recover:`. */
#include "study/space/names.h"
#include "study/space/reading.h"
#include "study/space/recipe/placeholders.h"
#include "study/space/recipe/recipe.h"

#include <string.h>

/* The formats come first, in their order. */
static const char *const KEYS[] = {"gem5", "champsim", "json",      "regex", "file",
                                   "dump", "default",  "divide_by", "means", NULL};

static bool read_dump(const YamlNode *node, Reading *reading, Error *error) {
    char *end;
    reading->dump = node ? LAST_DUMP : DUMP_UNSAID;
    if (!node || strcasecmp(node->text, "last") == 0)
        return true;
    bool is_first = strcasecmp(node->text, "first") == 0;
    reading->dump = strtol(is_first ? "1" : node->text, &end, 10);
    return (!*end && reading->dump && reading->dump > -INT32_MAX) ||
           FAIL(error, "'dump' is first, last, a number from 1, or one back from -1");
}

static bool read_format(const YamlNode *node, Reading *reading, Error *error) {
    size_t formats = 0;
    for (Format format = 0; format < FORMAT_COUNT; format++) {
        if (yaml_tree_find(node, KEYS[format])) {
            reading->format = format;
            formats++;
        }
    }
    if (formats != 1)
        return FAIL(error, "%.200s needs one of 'gem5', 'champsim', 'json' and 'regex'", node->key);
    const YamlNode *source = yaml_tree_find(node, KEYS[reading->format]);
    const char *name = reading->format == FORMAT_REGEX ? source->verbatim : source->text;
    reading->name = reading->format == FORMAT_JSON ? json_path_name(name) : copy_text(name);
    if (reading->format == FORMAT_REGEX)
        reading->regex = regex_compile(name, error);
    return reading->format != FORMAT_REGEX || reading->regex;
}

static bool read_source(const Space *space, const YamlNode *node, bool is_recovery, Measure *measure, Error *error) {
    for (const YamlNode *child = node->children.items; child < node->children.items + node->children.count; child++) {
        bool is_means = strcasecmp(child->key, "means") == 0;
        if (!yaml_tree_check_key(child, KEYS, error) ||
            (!is_means && !yaml_tree_check_scalar(child, child->key, error)))
            return false;
        if (!is_recovery && (is_means || strcasecmp(child->key, "divide_by") == 0))
            return FAIL(error, "'%s' is for 'recover'; a metric can be an expression over another", child->key);
    }
    if (!read_format(node, &measure->reading, error) ||
        !read_dump(yaml_tree_find(node, "dump"), &measure->reading, error))
        return false;
    const YamlNode *file = yaml_tree_find(node, "file");
    const YamlNode *otherwise = yaml_tree_find(node, "default");
    measure->file = file ? file->verbatim : measure->reading.format == FORMAT_GEM5 ? "stats.txt" : OUTPUT_LOG;
    measure->reading.otherwise = otherwise ? otherwise->text : NULL;
    return check_placeholders(space, measure->file, error);
}

bool read_measures(const Space *space, const YamlNode *section, Measures *measures, Error *error) {
    if (yaml_tree_is_empty(section))
        return true;
    if (section->kind != NODE_MAPPING)
        return FAIL(error, "%s:%u: '%s' takes lines such as 'NAME: {gem5: STATISTIC}'", space->path, section->line,
                    section->key);
    bool is_recovery = strcasecmp(section->key, "recover") == 0;
    for (const YamlNode *node = section->children.items; node < section->children.items + section->children.count;
         node++) {
        Measure *measure = ARRAY_ADD(*measures);
        *measure = (Measure){.name = node->key, .node = node};
        if (node->kind == NODE_MAPPING ? !read_source(space, node, is_recovery, measure, error)
                                       : !yaml_tree_check_scalar(node, node->key, error))
            return FAIL_AT_NODE(error, space->path, node);
    }
    return true;
}

void measures_free(Measures *measures) {
    for (size_t i = 0; i < measures->count; i++) {
        free(measures->items[i].reading.name);
        regex_free(measures->items[i].reading.regex);
        expression_free(&measures->items[i].formula);
    }
    free(measures->items);
}

/* A formula may read all that is read from files, and the formulas above it. */
bool space_compile_recipe(Space *space, Error *error) {
    Measures *metrics = &space->evaluation.recipe->metrics;
    Names known = {0};
    for (size_t i = 0; i < metrics->count; i++)
        if (metrics->items[i].file)
            names_add(&known, metrics->items[i].name);
    bool is_compiled = true;
    for (Measure *metric = metrics->items; is_compiled && metric < metrics->items + metrics->count; metric++) {
        if (metric->file)
            continue;
        is_compiled =
            (binder_parse(&(Binder){space, &known, .reads_base = false}, metric->node->text, NULL, &metric->formula,
                          error) &&
             (expression_result(&metric->formula)->type != TYPE_WORD || FAIL(error, "a metric is a number"))) ||
            FAIL_AT_NODE(error, space->path, metric->node);
        names_add(&known, metric->name);
    }
    names_free(&known);
    return is_compiled;
}

void recipe_list_metrics(const Space *space, Names *names) {
    const Measures *metrics = &space->evaluation.recipe->metrics;
    for (size_t i = 0; i < metrics->count; i++)
        names_add(names, metrics->items[i].name);
    for (size_t workload = 0; space->evaluation.workloads.count > 1 && workload < space->evaluation.workloads.count;
         workload++)
        for (size_t i = 0; i < metrics->count; i++)
            *ARRAY_ADD(*names) = format_text("workload%zu.%s", workload + 1, metrics->items[i].name);
}
