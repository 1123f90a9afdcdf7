#include "base/text/yaml_tree.h"

#include "base/text/nearest.h"
#include "base/text/units.h"

#include <ctype.h>
#include <string.h>

void yaml_tree_free(YamlNode *node) {
    for (size_t i = 0; i < node->children.count; i++)
        yaml_tree_free(&node->children.items[i]);
    free(node->children.items);
    free(node->key);
    free(node->text);
    free(node->verbatim);
    *node = (YamlNode){0};
}

const YamlNode *yaml_tree_find(const YamlNode *mapping, const char *key) {
    for (size_t i = 0; mapping && mapping->kind == NODE_MAPPING && i < mapping->children.count; i++)
        if (strcasecmp(mapping->children.items[i].key, key) == 0)
            return &mapping->children.items[i];
    return NULL;
}

bool yaml_tree_is_empty(const YamlNode *node) {
    return !node || (node->text && (!node->verbatim[0] || !strcmp(node->text, "null") || !strcmp(node->text, "~")));
}

YamlItems yaml_tree_items(const YamlNode *node) {
    if (yaml_tree_is_empty(node))
        return (YamlItems){0};
    return node->kind == NODE_LIST ? (YamlItems){node->children.items, node->children.count} : (YamlItems){node, 1};
}

static bool flatten_as(const char *key, const YamlNode *node, bool (*is_leaf)(const YamlNode *), YamlVisitor visit,
                       void *context, Error *error) {
    if (node->kind != NODE_MAPPING || !node->children.count || (is_leaf && is_leaf(node)))
        return visit(context, key, node, error);
    bool is_visited = true;
    for (size_t i = 0; is_visited && i < node->children.count; i++) {
        char *dotted = format_text("%s.%s", key, node->children.items[i].key);
        is_visited = flatten_as(dotted, &node->children.items[i], is_leaf, visit, context, error);
        free(dotted);
    }
    return is_visited;
}

bool yaml_tree_flatten(const YamlNode *node, bool (*is_leaf)(const YamlNode *), YamlVisitor visit, void *context,
                       Error *error) {
    return flatten_as(node->key, node, is_leaf, visit, context, error);
}

bool yaml_tree_check_key(const YamlNode *node, const char *const *keys, Error *error) {
    Nearest nearest = {.typed = node->key};
    for (; *keys; keys++) {
        if (strcasecmp(node->key, *keys) == 0)
            return true;
        nearest_offer(&nearest, *keys);
    }
    return FAIL(error, "unknown key '%.200s'; did you mean '%s'?", node->key, nearest.best);
}

bool yaml_tree_check_scalar(const YamlNode *node, const char *name, Error *error) {
    if (node->kind != NODE_SCALAR)
        return FAIL(error, "%.200s takes one value, not a %s", name, node->kind == NODE_LIST ? "list" : "mapping");
    return node->verbatim[0] || FAIL(error, "%.200s has no value", name);
}

bool yaml_tree_check_version(const YamlNode *mapping, unsigned newest, const char *name, Error *error) {
    const YamlNode *node = yaml_tree_find(mapping, "version");
    uint64_t version = 0;
    if (!node || (node->text && parse_count(node->text, &version, error) && version >= 1 && version <= newest))
        return true;
    error_set(error, "the version is '%.40s', and this corecast reads versions up to %u", node->text ? node->text : "",
              newest);
    return FAIL_AT_NODE(error, name, node);
}

static bool is_digits(const char *text) {
    return text && *text && !text[strspn(text, "0123456789")];
}

static bool has_leading_zero(const char *text) {
    return text[0] == '0' && isdigit((unsigned char)text[1]);
}

void commas_note(Commas *commas, const yaml_event_t *event, const YamlNode *list) {
    bool is_plain = event->type == YAML_SCALAR_EVENT && event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    size_t last = list->children.count - 1;
    const YamlNode *item = &list->children.items[last];
    bool is_joined = is_plain && commas->last_end && event->start_mark.index == commas->last_end + 1;
    commas->has_spaced |= last > 0 && !is_joined;
    if (is_joined && (!commas->after_joined || has_leading_zero(item->text)) && is_digits(item[-1].text) &&
        isdigit((unsigned char)item->text[0]))
        commas->after_joined = last;
    commas->last_end = is_plain ? event->end_mark.index : 0;
}

bool commas_check(const Commas *commas, const YamlNode *list, const char *file, unsigned *line, Error *error) {
    if (!commas->after_joined)
        return true;
    const YamlNode *item = &list->children.items[commas->after_joined];
    bool has_unit = isalpha((unsigned char)item->text[strspn(item->text, "0123456789 ")]);
    if (has_leading_zero(item->text) || (has_unit && (commas->has_spaced || list->children.count == 2))) {
        *line = item->line;
        return FAIL(error,
                    "'%.40s,%.40s' could be one number or two; write a number with a decimal point and no thousands "
                    "separator, and put a space after the comma between two",
                    item[-1].text, item->text);
    }
    if (commas->has_spaced)
        warning("%s:%u: '%.40s,%.40s' is read as two values", file, item->line, item[-1].text, item->text);
    return true;
}
