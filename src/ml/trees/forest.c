#include "ml/trees/forest.h"

#include "ml/saved.h"

void forest_evaluate(const Forest *forest, const double *features, size_t width, size_t rows, double *sums) {
    for (size_t row = 0; row < rows; row++)
        sums[row] = forest->base;
    for (size_t tree = 0; tree < forest->roots.count; tree++)
        for (size_t row = 0; row < rows; row++)
            sums[row] += tree_evaluate(forest->nodes.items, forest->roots.items[tree], features + row * width);
}

void forest_free(Forest *forest) {
    free(forest->nodes.items);
    free(forest->roots.items);
}

json_t *forest_save(const Forest *forest) {
    json_t *roots = json_array();
    json_t *nodes = json_array();
    for (size_t i = 0; i < forest->roots.count; i++)
        json_array_append_new(roots, json_integer(forest->roots.items[i]));
    for (const TreeNode *node = forest->nodes.items; node < forest->nodes.items + forest->nodes.count; node++) {
        json_array_append_new(nodes, json_integer(node->children));
        json_array_append_new(nodes, json_integer(node->feature));
        json_array_append_new(nodes, save_number(node->value));
    }
    return json_pack("{sfsoso}", "base", forest->base, "roots", roots, "nodes", nodes);
}

bool forest_load(Forest *forest, const json_t *saved, size_t features) {
    size_t count = saved_length(saved, "nodes") / 3;
    size_t trees = saved_length(saved, "roots");
    double *nodes = load_numbers(saved, "nodes", 3 * count);
    double *roots = load_numbers(saved, "roots", trees);
    bool is_loaded = nodes && roots && json_unpack((json_t *)saved, "{sF}", "base", &forest->base) == 0;
    for (size_t i = 0; is_loaded && i < count; i++) {
        double children = nodes[3 * i];
        is_loaded = (children == 0 || (children > (double)i && is_index(children, count - 1))) &&
                    is_index(nodes[3 * i + 1], features);
        if (is_loaded)
            *ARRAY_ADD(forest->nodes) = (TreeNode){(uint32_t)children, (uint32_t)nodes[3 * i + 1], nodes[3 * i + 2]};
    }
    for (size_t i = 0; is_loaded && i < trees; i++) {
        is_loaded = is_index(roots[i], count);
        if (is_loaded)
            *ARRAY_ADD(forest->roots) = (uint32_t)roots[i];
    }
    free(nodes);
    free(roots);
    return is_loaded;
}
