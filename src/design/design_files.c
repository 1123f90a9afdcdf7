#include "design/design_files.h"

#include "base/hash.h"
#include "base/text/text_file.h"
#include "base/text/yaml_tree.h"
#include "design/presets.h"

#include <string.h>
#include <sys/stat.h>

enum { MOST_BASES = 32 };

void paths_add(Paths *paths, const char *path) {
    for (size_t i = 0; i < paths->count; i++)
        if (strcmp(paths->items[i], path) == 0)
            return;
    *ARRAY_ADD(*paths) = copy_text(path);
}

/* To be freed. NULL if the file has none, or a preset. */
static char *base_file_of(const char *path) {
    Error ignored;
    YamlNode root = {0};
    char *text = text_file_read(path, YAML_MOST_BYTES, &ignored);
    const YamlNode *base = text && yaml_tree_parse(&root, text, path, &ignored) ? yaml_tree_find(&root, "base") : NULL;
    bool is_file = base && base->kind == NODE_SCALAR && !preset_find(base->text, &ignored);
    char *file = is_file ? path_beside(path, base->text) : NULL;
    yaml_tree_free(&root);
    free(text);
    return file;
}

void add_core_files(Paths *paths, const char *core) {
    Error ignored;
    char *path = core && !preset_find(core, &ignored) ? copy_text(core) : NULL;
    for (int depth = 0; path && depth < MOST_BASES; depth++) {
        paths_add(paths, path);
        char *base = base_file_of(path);
        free(path);
        path = base;
    }
    free(path);
}

void add_plugin_files(Paths *paths, const Config *config) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char text[SETTING_TEXT];
        if (is_users_file(parameter, config_text(config, parameter, text)))
            paths_add(paths, text);
    }
}

uint64_t paths_stamp(const Paths *paths) {
    uint64_t stamp = 0;
    for (size_t i = 0; i < paths->count; i++) {
        struct stat status = {0};
        stat(paths->items[i], &status);
        const uint64_t facts[] = {status.st_ino, status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
        stamp = hash_bytes(facts, sizeof facts, stamp);
    }
    return stamp;
}

void paths_free(Paths *paths) {
    for (size_t i = 0; i < paths->count; i++)
        free(paths->items[i]);
    free(paths->items);
}
