#include "base/text/text_file.h"
#include "study/space/mix_text.h"
#include "study/space/reading.h"

#include <string.h>
#include <unistd.h>

static const char *const WORKLOAD_KEYS[] = {"path", "mix", "weight", NULL};

/* Takes the files over. */
static bool add_workload(Workloads *workloads, Names files, const char *weight_text, Error *error) {
    WeightedWorkload *workload = ARRAY_ADD(*workloads);
    *workload = (WeightedWorkload){.path = join_mix(&files), .files = files, .weight = 1};
    if (workloads->count > MOST_WORKLOADS)
        return FAIL(error, "a study has at most %d workloads", MOST_WORKLOADS);
    if (!weight_text)
        return true;
    bool is_number = parse_quantity(weight_text, UNIT_COUNT, &workload->weight, error);
    return (is_number && workload->weight >= 1e-15 && workload->weight <= 1e15) ||
           FAIL(error, "the weight of %s is '%.80s', which is not a number from 1e-15 to 1e15", workload->path,
                weight_text);
}

void workloads_free(Workloads *workloads) {
    for (size_t i = 0; i < workloads->count; i++) {
        free(workloads->items[i].path);
        names_free(&workloads->items[i].files);
    }
    free(workloads->items);
    *workloads = (Workloads){0};
}

bool space_use_workloads(Space *space, const char *const *workloads, size_t count, Error *error) {
    workloads_free(&space->evaluation.workloads);
    for (size_t i = 0; i < count; i++) {
        char *path = copy_text(workloads[i]);
        char *colon = access(path, F_OK) == 0 ? NULL : strrchr(path, ':');
        bool has_weight = colon && colon[1] && strchr("0123456789.-", colon[1]);
        if (has_weight)
            *colon = '\0';
        Names files = {0};
        split_mix(path, NULL, &files);
        bool is_added = add_workload(&space->evaluation.workloads, files, has_weight ? colon + 1 : NULL, error);
        free(path);
        if (!is_added)
            return false;
    }
    return true;
}

static bool read_files(const Space *space, YamlItems paths, Names *files, Error *error) {
    for (size_t i = 0; i < paths.count; i++) {
        if (!yaml_tree_check_scalar(&paths.items[i], "a workload", error)) {
            names_free(files);
            return false;
        }
        *ARRAY_ADD(*files) = path_beside(space->path, paths.items[i].verbatim);
    }
    return files->count || FAIL(error, "a mix needs at least one workload");
}

static bool read_workload(const Space *space, const YamlNode *node, Workloads *workloads, Error *error) {
    const YamlNode *mix = yaml_tree_find(node, "mix");
    for (size_t i = 0; node->kind == NODE_MAPPING && i < node->children.count; i++) {
        const YamlNode *child = &node->children.items[i];
        if (!yaml_tree_check_key(child, WORKLOAD_KEYS, error) ||
            (child != mix && !yaml_tree_check_scalar(child, child->key, error)))
            return FAIL_AT_NODE(error, space->path, child);
    }
    const YamlNode *path = node->kind == NODE_MAPPING ? yaml_tree_find(node, "path") : node;
    const YamlNode *weight = yaml_tree_find(node, "weight");
    if (!path == !mix)
        return FAIL(error, "%s:%u: a workload needs a 'path', or else a 'mix'", space->path, node->line);
    Names files = {0};
    if (read_files(space, mix ? yaml_tree_items(mix) : (YamlItems){path, 1}, &files, error) &&
        add_workload(workloads, files, weight ? weight->text : NULL, error))
        return true;
    return FAIL_AT_NODE(error, space->path, node);
}

bool space_read_workloads(const Space *space, const YamlNode *list, Workloads *workloads, Error *error) {
    YamlItems items = yaml_tree_items(list);
    for (size_t i = 0; i < items.count; i++)
        if (!read_workload(space, &items.items[i], workloads, error))
            return false;
    return true;
}
