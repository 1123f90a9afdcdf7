#include "study/space/reading.h"

#include "study/space/free_parameter.h"

#include <stdio.h>
#include <string.h>

/* The screen's columns may repeat the keys of those before them. */
Column *space_add_column(Space *space, const Parameter *parameter, unsigned line, Error *error) {
    bool is_new = space->columns.count < MOST_COLUMNS || FAIL(error, "a space has at most %d parameters", MOST_COLUMNS);
    for (size_t i = space->set_count; is_new && i < space->columns.count; i++)
        is_new = strcasecmp(space->columns.items[i].parameter->key, parameter->key) != 0 ||
                 FAIL(error, "'%s' was already given on line %u", parameter->key, space->columns.items[i].line);
    if (!is_new) {
        free_parameter_destroy(parameter);
        return NULL;
    }
    Column *column = ARRAY_ADD(space->columns);
    *column = (Column){.parameter = parameter, .line = line};
    return column;
}

bool space_check_keys(const Space *space, const YamlNode *mapping, const char *const *keys, Error *error) {
    for (size_t i = 0; mapping && mapping->kind == NODE_MAPPING && i < mapping->children.count; i++)
        if (!yaml_tree_check_key(&mapping->children.items[i], keys, error))
            return FAIL_AT_NODE(error, space->path, &mapping->children.items[i]);
    return true;
}

bool space_read_choice(const Space *space, const YamlNode *node, const char *const *choices, unsigned *choice,
                       Error *error) {
    char known[128] = "";
    for (unsigned i = 0; node && choices[i]; i++) {
        if (node->text && strcasecmp(node->text, choices[i]) == 0) {
            *choice = i;
            return true;
        }
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s'%s'", i ? ", " : "", choices[i]);
    }
    return !node || FAIL(error, "%s:%u: '%s' takes one of %s", space->path, node->line, node->key, known);
}

bool space_read_count(const Space *space, const YamlNode *node, uint64_t least, uint64_t most, uint64_t *count,
                      Error *error) {
    return !node || (node->text && parse_count(node->text, count, error) && *count >= least && *count <= most) ||
           FAIL(error, "%s:%u: '%s' is a whole number from %llu to %llu", space->path, node->line, node->key,
                (unsigned long long)least, (unsigned long long)most);
}

bool space_read_names(const Space *space, const YamlNode *list, Names *names, Error *error) {
    YamlItems items = yaml_tree_items(list);
    for (size_t i = 0; i < items.count; i++) {
        if (!yaml_tree_check_scalar(&items.items[i], "a name", error))
            return FAIL_AT_NODE(error, space->path, &items.items[i]);
        names_add(names, items.items[i].text);
    }
    return true;
}

bool space_visit_settings(const Space *space, const YamlNode *section, YamlVisitor visit, void *context, Error *error) {
    if (yaml_tree_is_empty(section))
        return true;
    if (section->kind != NODE_MAPPING)
        return FAIL(error, "%s:%u: '%s' takes lines of the form 'KEY: VALUE'", space->path, section->line,
                    section->key);
    for (size_t i = 0; i < section->children.count; i++)
        if (!yaml_tree_flatten(&section->children.items[i], is_range, visit, context, error))
            return false;
    return true;
}
