#include "design/presets.h"

#include "base/text/nearest.h"
#include "base/text/yaml_tree.h"

#include <strings.h>

const Preset *preset_find(const char *name, Error *error) {
    Nearest nearest = {.typed = name};
    for (const Preset *preset = PRESETS; preset->name; preset++) {
        if (strcasecmp(name, preset->name) == 0)
            return preset;
        nearest_offer(&nearest, preset->name);
    }
    error_set(error, "no preset is named '%.200s'; did you mean '%s'?", name, nearest.best);
    return NULL;
}

char *preset_description(const Preset *preset) {
    YamlNode root;
    Error ignored;
    const YamlNode *node =
        yaml_tree_parse(&root, preset->text, preset->name, &ignored) ? yaml_tree_find(&root, "description") : NULL;
    char *description = copy_text(node && node->text ? node->text : "");
    yaml_tree_free(&root);
    return description;
}
