/* From libyaml's events to a tree, with aliases and merge keys written out. */
#include "base/text/yaml_tree.h"

#include "base/hash.h"
#include "base/map.h"

#include <ctype.h>
#include <string.h>
#include <yaml.h>

typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
    const char *name;
    char *text;
    unsigned line; /* of the event, or of the fault */
    size_t nodes;
    size_t bytes;
    ARRAY(YamlNode) anchored; /* shallow copies of finished nodes, which the tree or `unlisted` owns */
    Map anchors;              /* a name's hash to its place in `anchored`, from 1 */
    YamlNode unlisted;        /* owns the nodes that were taken out of the tree, since aliases may still name them */
} YamlParser;

static bool describe_fault(YamlParser *parser, Error *error) {
    const yaml_parser_t *yaml = &parser->parser;
    const char *problem = yaml->problem ? yaml->problem : "cannot be read";
    parser->line = yaml->problem_mark.line + 1;
    if (yaml->error == YAML_READER_ERROR)
        for (size_t i = 0; i < yaml->problem_offset && parser->text[i]; i++)
            parser->line += parser->text[i] == '\n';
    const char *line = parser->text;
    for (unsigned number = 1; number < parser->line && strchr(line, '\n'); number++)
        line = strchr(line, '\n') + 1;
    if (line[strspn(line, " ")] == '\t')
        return FAIL(error, "YAML is indented with spaces, and this line has a tab");
    if (strncmp(line, "```", 3) == 0)
        return FAIL(error, "this line is Markdown, not YAML; take the ``` lines out");
    if (yaml->error == YAML_READER_ERROR)
        return FAIL(error, "%s; if the file is in a legacy encoding, save it as UTF-8", problem);
    if (yaml->context)
        return FAIL(error, "not YAML: %s (%s from line %zu)", problem, yaml->context, yaml->context_mark.line + 1);
    return FAIL(error, "not YAML: %s", problem);
}

static bool advance(YamlParser *parser, Error *error) {
    yaml_event_delete(&parser->event);
    if (!yaml_parser_parse(&parser->parser, &parser->event))
        return describe_fault(parser, error);
    parser->line = parser->event.start_mark.line + 1;
    return true;
}

static bool count_node(YamlParser *parser, unsigned depth, size_t bytes, Error *error) {
    parser->bytes += bytes;
    if (depth > YAML_MOST_DEPTH)
        return FAIL(error, "nested more than %d deep", YAML_MOST_DEPTH);
    if (++parser->nodes > YAML_MOST_NODES || parser->bytes > YAML_MOST_BYTES)
        return FAIL(error, "more than %d values or %d MiB, with aliases written out", YAML_MOST_NODES,
                    YAML_MOST_BYTES >> 20);
    return true;
}

static bool copy_node(YamlParser *parser, YamlNode *copy, const YamlNode *node, unsigned depth, Error *error);

/* `depth` is the parent's. */
static bool copy_child(YamlParser *parser, YamlNode *parent, const YamlNode *child, unsigned depth, Error *error) {
    YamlNode *copy = ARRAY_ADD(parent->children);
    *copy = (YamlNode){.line = child->line, .key = child->key ? copy_text(child->key) : NULL};
    return copy_node(parser, copy, child, depth + 1, error);
}

static bool copy_node(YamlParser *parser, YamlNode *copy, const YamlNode *node, unsigned depth, Error *error) {
    copy->kind = node->kind;
    copy->text = node->text ? copy_text(node->text) : NULL;
    copy->verbatim = node->verbatim ? copy_text(node->verbatim) : NULL;
    size_t bytes = (copy->verbatim ? strlen(copy->verbatim) : 0) + (copy->key ? strlen(copy->key) : 0);
    if (!count_node(parser, depth, bytes, error))
        return false;
    for (size_t i = 0; i < node->children.count; i++)
        if (!copy_child(parser, copy, &node->children.items[i], depth, error))
            return false;
    return true;
}

static uint64_t hash_anchor(const yaml_char_t *name) {
    return name ? hash_bytes(name, strlen((const char *)name), 0) : 0;
}

static bool read_alias(YamlParser *parser, YamlNode *node, unsigned depth, Error *error) {
    const yaml_char_t *name = parser->event.data.alias.anchor;
    uint64_t place = map_get(&parser->anchors, hash_anchor(name));
    if (!place)
        return FAIL(error, "the alias *%.80s has no finished anchor before it", name);
    return copy_node(parser, node, &parser->anchored.items[place - 1], depth, error);
}

static bool read_scalar(const YamlParser *parser, char **text, Error *error) {
    const char *value = (const char *)parser->event.data.scalar.value;
    const char *tag = (const char *)parser->event.data.scalar.tag;
    if (tag && tag[0] == '!')
        return FAIL(error, "a value that starts with '!' needs quotes around it");
    if (strlen(value) != parser->event.data.scalar.length)
        return FAIL(error, "a value holds a NUL character");
    value += strspn(value, " \t\n");
    size_t length = strlen(value);
    while (length && isspace((unsigned char)value[length - 1]))
        length--;
    *text = format_text("%.*s", (int)length, value);
    return true;
}

static bool read_value(const YamlParser *parser, YamlNode *node, Error *error) {
    if (!read_scalar(parser, &node->text, error))
        return false;
    yaml_scalar_style_t style = parser->event.data.scalar.style;
    bool is_quoted = style == YAML_SINGLE_QUOTED_SCALAR_STYLE || style == YAML_DOUBLE_QUOTED_SCALAR_STYLE;
    node->verbatim = copy_text(is_quoted ? (const char *)parser->event.data.scalar.value : node->text);
    return true;
}

static uint64_t hash_key(const char *key) {
    uint64_t hash = 0;
    for (; *key; key++)
        hash = hash_mix(hash + tolower((unsigned char)*key));
    return hash;
}

/* Starts zeroed. */
typedef struct {
    Map lines;  /* the hashes of a mapping's own keys to their lines */
    Map merged; /* the hashes of the keys that were merged in to the number of their merge key, from 1 */
    size_t merges;
} Keys;

static bool is_merge_key(const yaml_event_t *event) {
    return event->type == YAML_SCALAR_EVENT && event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
           strcmp((const char *)event->data.scalar.value, "<<") == 0;
}

/* A merge key leaves the node without a key. */
static bool read_key(YamlParser *parser, YamlNode *node, Map *lines, Error *error) {
    if (is_merge_key(&parser->event))
        return advance(parser, error);
    if (parser->event.type != YAML_SCALAR_EVENT)
        return FAIL(error, "a key must be plain text");
    if (!read_scalar(parser, &node->key, error))
        return false;
    unsigned earlier = map_get(lines, hash_key(node->key));
    if (earlier)
        return FAIL(error, "'%.200s' was already given on line %u", node->key, earlier);
    map_put(lines, hash_key(node->key), parser->line);
    return advance(parser, error);
}

/* The mapping's own keys win, and then the earlier sources of a list. Between two merge keys YAML does not say which
 * wins, and its readers differ. */
static bool merge_source(YamlParser *parser, YamlNode *mapping, const YamlNode *source, Keys *keys, unsigned depth,
                         Error *error) {
    if (source->kind != NODE_MAPPING)
        return FAIL(error, "'<<' takes a mapping or a list of mappings, as in <<: *name or <<: [*first, *second]");
    for (const YamlNode *child = source->children.items; child < source->children.items + source->children.count;
         child++) {
        uint64_t hash = hash_key(child->key);
        size_t earlier = map_get(&keys->merged, hash);
        if (earlier && earlier != keys->merges)
            return FAIL(error, "two '<<' keys give '%.200s'; write <<: [*first, *second], where the first wins",
                        child->key);
        if (earlier || map_get(&keys->lines, hash))
            continue;
        map_put(&keys->merged, hash, keys->merges);
        if (!copy_child(parser, mapping, child, depth, error))
            return false;
    }
    return true;
}

/* Puts what each merge key brings in its place. */
static bool apply_merges(YamlParser *parser, YamlNode *mapping, Keys *keys, unsigned depth, Error *error) {
    YamlNode *written = mapping->children.items;
    size_t count = mapping->children.count;
    memset(&mapping->children, 0, sizeof mapping->children);
    bool is_merged = true;
    for (const YamlNode *child = written; child < written + count; child++) {
        YamlNode *owner = child->key ? mapping : &parser->unlisted;
        *ARRAY_ADD(owner->children) = *child;
        if (child->key || !is_merged)
            continue;
        keys->merges++;
        parser->line = child->line;
        YamlItems sources = child->kind == NODE_SCALAR ? (YamlItems){child, 1} : yaml_tree_items(child);
        for (size_t i = 0; is_merged && i < sources.count; i++)
            is_merged = merge_source(parser, mapping, &sources.items[i], keys, depth, error);
    }
    free(written);
    return is_merged;
}

/* Compose files and GitLab's pipelines name a block in these ways when it is there only to be merged elsewhere. */
static bool is_extension_key(const char *key) {
    return key && (key[0] == '.' || strncasecmp(key, "x-", 2) == 0);
}

static bool read_node(YamlParser *parser, YamlNode *node, unsigned depth, Error *error);

static bool read_children(YamlParser *parser, YamlNode *node, unsigned depth, Error *error) {
    Keys keys = {0};
    Commas commas = {0};
    bool is_read = advance(parser, error);
    while (is_read && parser->event.type != YAML_SEQUENCE_END_EVENT && parser->event.type != YAML_MAPPING_END_EVENT) {
        YamlNode *child = ARRAY_ADD(node->children);
        *child = (YamlNode){.line = parser->line};
        size_t anchors = parser->anchored.count;
        is_read = (node->kind == NODE_LIST || read_key(parser, child, &keys.lines, error)) &&
                  read_node(parser, child, depth + 1, error);
        if (is_read && node->kind == NODE_LIST)
            commas_note(&commas, &parser->event, node);
        if (depth == 0 && is_extension_key(child->key) && parser->anchored.count > anchors)
            *ARRAY_ADD(parser->unlisted.children) = node->children.items[--node->children.count];
        is_read = is_read && advance(parser, error);
    }
    is_read = is_read && (node->kind == NODE_LIST || apply_merges(parser, node, &keys, depth, error));
    map_free(&keys.lines);
    map_free(&keys.merged);
    return is_read && commas_check(&commas, node, parser->name, &parser->line, error);
}

/* Starts on the node's first event and stops on its last. */
static bool read_node(YamlParser *parser, YamlNode *node, unsigned depth, Error *error) {
    const yaml_event_t *event = &parser->event;
    if (event->type == YAML_ALIAS_EVENT)
        return read_alias(parser, node, depth, error);
    if (!count_node(parser, depth, 0, error))
        return false;
    uint64_t anchor;
    if (event->type == YAML_SCALAR_EVENT) {
        anchor = hash_anchor(event->data.scalar.anchor);
    } else if (event->type == YAML_SEQUENCE_START_EVENT) {
        node->kind = NODE_LIST;
        anchor = hash_anchor(event->data.sequence_start.anchor);
    } else {
        node->kind = NODE_MAPPING;
        anchor = hash_anchor(event->data.mapping_start.anchor);
    }
    if (!(node->kind == NODE_SCALAR ? read_value(parser, node, error) : read_children(parser, node, depth, error)))
        return false;
    if (anchor) {
        *ARRAY_ADD(parser->anchored) = *node;
        map_put(&parser->anchors, anchor, parser->anchored.count);
    }
    return true;
}

/* Empty documents, as a closing "---" makes, are passed over. */
static bool read_stream(YamlParser *parser, YamlNode *root, Error *error) {
    bool has_root = false;
    while (advance(parser, error)) {
        yaml_event_type_t type = parser->event.type;
        if (type == YAML_STREAM_END_EVENT)
            return true;
        bool has_content = type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT ||
                           type == YAML_ALIAS_EVENT || (type == YAML_SCALAR_EVENT && parser->event.data.scalar.length);
        if (!has_content)
            continue;
        if (has_root)
            return FAIL(error, "a second YAML document starts here; a file holds one");
        has_root = true;
        *root = (YamlNode){.line = parser->line};
        if (!read_node(parser, root, 0, error))
            return false;
    }
    return false;
}

/* Text pasted from a page often has no-break spaces, which YAML would take for letters. */
static char *with_plain_spaces(const char *text) {
    char *plain = copy_text(text);
    char *end = plain;
    for (const char *at = text; *at; at++) {
        bool is_no_break = strncmp(at, "\u00a0", 2) == 0;
        *end++ = is_no_break ? ' ' : *at;
        at += is_no_break;
    }
    *end = '\0';
    return plain;
}

bool yaml_tree_parse(YamlNode *root, const char *text, const char *name, Error *error) {
    *root = (YamlNode){.kind = NODE_MAPPING, .line = 1};
    YamlParser parser = {.name = name};
    if (!yaml_parser_initialize(&parser.parser))
        return FAIL(error, "%s: out of memory", name);
    parser.text = with_plain_spaces(text);
    yaml_parser_set_input_string(&parser.parser, (const unsigned char *)parser.text, strlen(parser.text));
    bool is_read = read_stream(&parser, root, error) || FAIL_AT(error, "%s:%u", name, parser.line);
    yaml_event_delete(&parser.event);
    yaml_parser_delete(&parser.parser);
    free(parser.text);
    free(parser.anchored.items);
    yaml_tree_free(&parser.unlisted);
    map_free(&parser.anchors);
    return is_read;
}
