/* Regression trees whose leaves are added up. */
#pragma once

#include "base/memory.h"

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint32_t children; /* the first of two nodes side by side, later in the list; 0 for a leaf */
    uint32_t feature;
    double value; /* a leaf's; or the greatest that goes to the first child */
} TreeNode;

/* Starts zeroed. */
typedef struct {
    double base;
    ARRAY(TreeNode) nodes;
    ARRAY(uint32_t) roots;
} Forest;

static inline double tree_evaluate(const TreeNode *nodes, uint32_t root, const double *features) {
    const TreeNode *node = nodes + root;
    while (node->children)
        node = nodes + node->children + (features[node->feature] > node->value);
    return node->value;
}

/* The features are row after row, `width` to a row. */
void forest_evaluate(const Forest *forest, const double *features, size_t width, size_t rows, double *sums);
void forest_free(Forest *forest);

json_t *forest_save(const Forest *forest);
/* Free the forest whether or not this succeeds. */
bool forest_load(Forest *forest, const json_t *saved, size_t features);
