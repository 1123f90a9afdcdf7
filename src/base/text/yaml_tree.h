/* One YAML document as a tree whose nodes know their lines. */
#pragma once

#include "base/error.h"
#include "base/memory.h"

#include <yaml.h>

enum { YAML_MOST_BYTES = 16 << 20, YAML_MOST_DEPTH = 32, YAML_MOST_NODES = 1000000 };

typedef enum { NODE_SCALAR, NODE_LIST, NODE_MAPPING } YamlKind;

typedef struct YamlNode YamlNode;
struct YamlNode {
    YamlKind kind;
    unsigned line;  /* from 1; of the key, for a mapping's value */
    char *key;      /* for a mapping's value */
    char *text;     /* a scalar's, trimmed; empty where nothing was written */
    char *verbatim; /* the same with any spaces inside its quotes, for a path, a pattern or what another program gets */
    ARRAY(YamlNode) children;
};

/* Aliases and merge keys (<<) become copies, which count toward the limits. A top-level key that starts with "x-" or
 * "." and holds an anchor is left out. Keys are unique, letter case aside. An empty document is an empty mapping.
 * `name` is the file's, for errors. Free the root whether or not this succeeds. */
bool yaml_tree_parse(YamlNode *root, const char *text, const char *name, Error *error);
void yaml_tree_free(YamlNode *node);

/* Ignores letter case. NULL when the key is absent or the node is NULL or no mapping. */
const YamlNode *yaml_tree_find(const YamlNode *mapping, const char *key);
/* Whether the node is NULL, or nothing was written for it but perhaps "null" or "~". */
bool yaml_tree_is_empty(const YamlNode *node);

typedef struct {
    const YamlNode *items;
    size_t count;
} YamlItems;

/* A list's items. An empty node has none, and any other stands for a list of one. */
YamlItems yaml_tree_items(const YamlNode *node);

typedef bool (*YamlVisitor)(void *context, const char *key, const YamlNode *node, Error *error);

/* Visits what a mapping's value holds, with nested keys joined by dots. `is_leaf`, which may be NULL, picks mappings
 * that are values themselves. */
bool yaml_tree_flatten(const YamlNode *node, bool (*is_leaf)(const YamlNode *), YamlVisitor visit, void *context,
                       Error *error);

/* Fails, naming the nearest, unless the node's key is among `keys`, which end in NULL. */
bool yaml_tree_check_key(const YamlNode *node, const char *const *keys, Error *error);
/* Fails unless the node is one value that is not empty. */
bool yaml_tree_check_scalar(const YamlNode *node, const char *name, Error *error);
/* Fails if the mapping has a `version` that is not from 1 to `newest`. */
bool yaml_tree_check_version(const YamlNode *mapping, unsigned newest, const char *name, Error *error);

/* Puts "FILE:LINE: " before the error's message, and gives false. */
#define FAIL_AT_NODE(error, name, node) FAIL_AT(error, "%s:%u", name, (node)->line)

/* The commas of a list in brackets, one of which may be meant as part of a number: [512, 1,024] or [2,5GHz]. */

/* Starts zeroed. */
typedef struct {
    size_t last_end;     /* of the item before, if that was plain text; else 0 */
    bool has_spaced;     /* a comma with a space after it */
    size_t after_joined; /* an item that a bare comma joins to digits; or 0 */
} Commas;

/* Of the list's last item so far, at the event that ends it. */
void commas_note(Commas *commas, const yaml_event_t *event, const YamlNode *list);
/* Warns where two values are the likelier meaning, and else fails and gives the line. */
bool commas_check(const Commas *commas, const YamlNode *list, const char *file, unsigned *line, Error *error);
