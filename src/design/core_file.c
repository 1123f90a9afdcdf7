#include "design/core_file.h"

#include "base/map.h"
#include "base/system/folder.h"
#include "base/text/text_file.h"
#include "design/import/import.h"
#include "design/presets.h"

#include <string.h>
#include <unistd.h>

enum { MOST_BASES = 16 };

/* The settings of one file. */
typedef struct {
    Config *config;
    const char *file;
    Map lines; /* a parameter's offset to the line that set it */
} FileLayer;

static bool load_core(Config *config, const char *core, const char *beside, unsigned depth, Error *error);

bool config_set_from_file(Config *config, const Parameter *parameter, const char *text, const char *file,
                          Error *error) {
    if (!is_users_file(parameter, text))
        return config_set_parameter(config, parameter, text, error);
    char *path = path_beside(file, text);
    bool is_set = config_set_parameter(config, parameter, path, error);
    free(path);
    return is_set && (!parameter->takes_delay_table || config_read_delays(config, error));
}

static bool set_value(FileLayer *layer, const char *key, const YamlNode *node, Error *error) {
    const Parameter *parameter = parameter_find(key, error);
    if (!parameter || !yaml_tree_check_scalar(node, parameter->key, error))
        return false;
    unsigned earlier = map_get(&layer->lines, parameter->offset);
    if (earlier)
        return FAIL(error, "'%s' was already given on line %u", parameter->key, earlier);
    map_put(&layer->lines, parameter->offset, node->line);
    return config_set_from_file(layer->config, parameter, node->text, layer->file, error);
}

static bool set_node(void *context, const char *key, const YamlNode *node, Error *error) {
    FileLayer *layer = context;
    return set_value(layer, key, node, error) || FAIL_AT_NODE(error, layer->file, node);
}

static bool is_heading(const char *key) {
    return !strcasecmp(key, "version") || !strcasecmp(key, "description") || !strcasecmp(key, "base");
}

static bool load_named(Config *config, const YamlNode *node, const char *file, unsigned depth, Error *error) {
    if (yaml_tree_check_scalar(node, node->key, error) && load_core(config, node->text, file, depth, error))
        return true;
    return FAIL_AT_NODE(error, file, node);
}

static bool load_mapping(Config *config, const YamlNode *root, const char *file, unsigned depth, Error *error) {
    if (root->kind != NODE_MAPPING)
        return FAIL(error, "%s:%u: a core is lines such as 'core.rob: 128', or a gem5 or ChampSim configuration", file,
                    root->line);
    const YamlNode *base = yaml_tree_find(root, "base");
    if (!yaml_tree_check_version(root, CORE_FILE_VERSION, file, error) ||
        (base && !load_named(config, base, file, depth + 1, error)))
        return false;
    config_begin_layer(config);
    FileLayer layer = {.config = config, .file = file};
    bool is_set = true;
    for (size_t i = 0; is_set && i < root->children.count; i++) {
        const YamlNode *child = &root->children.items[i];
        is_set = is_heading(child->key) || yaml_tree_flatten(child, NULL, set_node, &layer, error);
    }
    map_free(&layer.lines);
    return is_set;
}

static bool load_yaml(Config *config, const char *text, const char *file, unsigned depth, Error *error) {
    YamlNode root;
    bool is_loaded = yaml_tree_parse(&root, text, file, error);
    if (is_loaded && root.kind == NODE_MAPPING && !root.children.count)
        is_loaded = FAIL(error, "%s: the file is empty; a core is lines such as 'core.rob: 128'", file);
    is_loaded = is_loaded && load_mapping(config, &root, file, depth, error);
    yaml_tree_free(&root);
    return is_loaded;
}

static bool load_file(Config *config, const char *path, unsigned depth, Error *error) {
    char *text = text_file_read(path, YAML_MOST_BYTES, error);
    bool is_loaded = text && (is_foreign_config(text) ? config_import(config, path, text, error)
                                                      : load_yaml(config, text, path, depth, error));
    free(text);
    return is_loaded;
}

static bool load_core(Config *config, const char *core, const char *beside, unsigned depth, Error *error) {
    if (depth > MOST_BASES)
        return FAIL(error, "more than %d bases in a row: is a core its own base?", MOST_BASES);
    const Preset *preset = preset_find(core, error);
    if (preset)
        return load_yaml(config, preset->text, preset->name, depth, error);

    char *path = path_beside(beside, core);
    const char *dot = strrchr(core, '.');
    bool is_path = strchr(core, '/') || (dot && dot[1]) || access(path, F_OK) == 0;
    /* Anything else keeps the error that names the nearest preset. */
    bool is_loaded = is_path && load_file(config, path, depth, error);
    free(path);
    return is_loaded;
}

bool config_load(Config *config, const char *core, Error *error) {
    config_init(config);
    bool is_loaded = !core || load_core(config, core, "", 0, error);
    config_begin_layer(config);
    return is_loaded;
}

bool config_load_node(Config *config, const YamlNode *node, const char *file, Error *error) {
    config_init(config);
    bool is_loaded = node->kind == NODE_MAPPING ? load_mapping(config, node, file, 0, error)
                                                : load_named(config, node, file, 0, error);
    config_begin_layer(config);
    return is_loaded;
}

static void write_path(const char *path, FILE *stream) {
    char *absolute = absolute_path(path);
    fputc('"', stream);
    for (const char *at = absolute; *at; at++) {
        if (*at == '"' || *at == '\\' || (unsigned char)*at < ' ')
            fprintf(stream, "\\x%02x", *at);
        else
            fputc(*at, stream);
    }
    fputc('"', stream);
    free(absolute);
}

void config_write(const Config *config, FILE *stream) {
    fprintf(stream, "version: %d\n", CORE_FILE_VERSION);
    for (const ParameterGroup *const *group = PARAMETER_GROUPS; *group; group++) {
        fprintf(stream, "\n# %s\n", (*group)->title);
        for (size_t i = 0; i < (*group)->count; i++) {
            const Parameter *parameter = &(*group)->parameters[i];
            char text[SETTING_TEXT];
            fprintf(stream, "%s: ", parameter->key);
            if (is_users_file(parameter, config_text(config, parameter, text)))
                write_path(text, stream);
            else
                fputs(text, stream);
            fputc('\n', stream);
        }
    }
}

char *config_to_yaml(const Config *config) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    config_write(config, stream);
    fclose(stream);
    return text;
}
