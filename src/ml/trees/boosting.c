#include "ml/trees/boosting.h"

#include "base/math/random.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { PATIENCE = 40 };

/* A tree sees some of the rows and a split some of the features, so that trees err differently. */
static const double ROW_SHARE = 0.7;
static const double FEATURE_SHARE = 0.5;
static const double LEAF_PENALTY = 1;

typedef struct {
    double gradient;
    double curvature;
} Pull;

typedef struct {
    uint32_t row;
    float gradient;
    float curvature;
} RowGradient;

typedef struct {
    const Boosting *boosting;
    Forest forest;
    Random random;
    RowGradient *spare;
} Grower;

typedef struct {
    double gain;
    size_t feature;
    size_t bin; /* the last on the first child's side */
    Pull first;
} Split;

static double worth(Pull pull) {
    return pull.gradient * pull.gradient / (pull.curvature + LEAF_PENALTY);
}

static Pull remainder_of(Pull whole, Pull part) {
    return (Pull){whole.gradient - part.gradient, whole.curvature - part.curvature};
}

static void try_feature(const Bins *bins, size_t feature, const RowGradient *visits, size_t count, Pull whole,
                        Split *best) {
    Pull histogram[MOST_BINS];
    memset(histogram, 0, bins->counts[feature] * sizeof *histogram);
    const uint8_t *of = bins->of + feature * bins->rows;
    for (const RowGradient *visit = visits; visit < visits + count; visit++) {
        histogram[of[visit->row]].gradient += visit->gradient;
        histogram[of[visit->row]].curvature += visit->curvature;
    }
    Pull first = {0};
    for (size_t bin = 0, last = 0; bin < bins->counts[feature]; bin++) {
        if (histogram[bin].curvature == 0)
            continue;
        double gain = first.curvature > 0 ? worth(first) + worth(remainder_of(whole, first)) - worth(whole) : 0;
        if (gain > best->gain)
            *best = (Split){gain, feature, (last + bin - 1) / 2, first};
        first.gradient += histogram[bin].gradient;
        first.curvature += histogram[bin].curvature;
        last = bin;
    }
}

static Split find_split(Grower *grower, const RowGradient *visits, size_t count, Pull whole) {
    const Bins *bins = grower->boosting->bins;
    Split best = {0};
    size_t start = random_below(&grower->random, bins->features);
    for (size_t i = 0; i < bins->features; i++)
        if (best.gain == 0 || random_unit(&grower->random) < FEATURE_SHARE)
            try_feature(bins, (start + i) % bins->features, visits, count, whole, &best);
    return best;
}

static size_t partition(Grower *grower, const Split *split, RowGradient *visits, size_t count) {
    const Bins *bins = grower->boosting->bins;
    const uint8_t *of = bins->of + split->feature * bins->rows;
    size_t firsts = 0;
    size_t seconds = 0;
    for (size_t i = 0; i < count; i++) {
        RowGradient visit = visits[i];
        bool is_first = of[visit.row] <= split->bin;
        visits[firsts] = grower->spare[seconds] = visit;
        firsts += is_first;
        seconds += !is_first;
    }
    memcpy(visits + firsts, grower->spare, seconds * sizeof *visits);
    return firsts;
}

static void grow_node(Grower *grower, size_t node, RowGradient *visits, size_t count, Pull whole, size_t depth) {
    Forest *forest = &grower->forest;
    Split split = depth && count > 3 ? find_split(grower, visits, count, whole) : (Split){0};
    if (split.gain <= 0) {
        double step = -grower->boosting->rate * whole.gradient / (whole.curvature + LEAF_PENALTY);
        forest->nodes.items[node] = (TreeNode){.value = step};
        return;
    }
    size_t children = forest->nodes.count;
    forest->nodes.count += 2;
    ARRAY_RESERVE(forest->nodes, forest->nodes.count);
    forest->nodes.items[node] = (TreeNode){(uint32_t)children, (uint32_t)split.feature,
                                           grower->boosting->bins->edges[split.feature][split.bin]};
    size_t firsts = partition(grower, &split, visits, count);
    grow_node(grower, children, visits, firsts, split.first, depth - 1);
    grow_node(grower, children + 1, visits + firsts, count - firsts, remainder_of(whole, split.first), depth - 1);
}

static RowGradient visit_of(const Boosting *boosting, size_t row, double sum) {
    if (!boosting->is_logistic)
        return (RowGradient){(uint32_t)row, (float)(sum - boosting->targets[row]), 1};
    double chance = 1 / (1 + exp(-sum));
    return (RowGradient){(uint32_t)row, (float)(chance - boosting->targets[row]),
                         (float)fmax(chance * (1 - chance), 1e-6)};
}

static void add_tree(Grower *grower, const bool *is_held_out, const double *sums, RowGradient *visits) {
    Pull whole = {0};
    size_t count = 0;
    for (size_t row = 0; row < grower->boosting->bins->rows; row++) {
        if ((is_held_out && is_held_out[row]) || random_unit(&grower->random) > ROW_SHARE)
            continue;
        visits[count] = visit_of(grower->boosting, row, sums[row]);
        whole.gradient += visits[count].gradient;
        whole.curvature += visits[count++].curvature;
    }
    size_t root = grower->forest.nodes.count;
    *ARRAY_ADD(grower->forest.roots) = (uint32_t)root;
    *ARRAY_ADD(grower->forest.nodes) = (TreeNode){0};
    grow_node(grower, root, visits, count, whole, grower->boosting->depth);
}

static double first_guess(const Boosting *boosting, const bool *is_held_out) {
    double total = 0;
    double count = 0;
    for (size_t row = 0; row < boosting->bins->rows; row++) {
        if (!is_held_out || !is_held_out[row]) {
            total += boosting->targets[row];
            count++;
        }
    }
    return boosting->is_logistic ? log((total + 0.5) / (count - total + 0.5)) : total / count;
}

Forest boost_trees(const Boosting *boosting, const bool *is_held_out) {
    size_t rows = boosting->bins->rows;
    RowGradient *visits = allocate(2 * rows, sizeof *visits);
    Grower grower = {boosting, {.base = first_guess(boosting, is_held_out)}, {boosting->seed}, visits + rows};
    Forest *forest = &grower.forest;
    double *sums = allocate(rows, sizeof *sums);
    forest_evaluate(forest, boosting->features, boosting->bins->features, rows, sums);
    double least = INFINITY;
    size_t kept = 0;
    for (size_t round = 0; round < boosting->rounds && round < kept + PATIENCE; round++) {
        add_tree(&grower, is_held_out, sums, visits);
        double error = 0;
        for (size_t row = 0; row < rows; row++) {
            sums[row] += tree_evaluate(forest->nodes.items, forest->roots.items[round],
                                       boosting->features + row * boosting->bins->features);
            if (is_held_out && is_held_out[row])
                error += fabsf(visit_of(boosting, row, sums[row]).gradient);
        }
        if (!is_held_out || error < 0.999 * least) {
            least = error;
            kept = round + 1;
        }
    }
    if (kept < forest->roots.count)
        forest->nodes.count = forest->roots.items[kept];
    forest->roots.count = kept;
    free(sums);
    free(visits);
    return *forest;
}

/* Between each two different values if they are few, and else at even steps through the rows. */
static size_t find_edges(const double *sorted, size_t rows, double *edges) {
    size_t distinct = 1;
    for (size_t row = 1; row < rows; row++)
        distinct += sorted[row] != sorted[row - 1];
    size_t count = 0;
    for (size_t row = 1; row < rows && count + 1 < MOST_BINS; row++) {
        bool is_due = distinct <= MOST_BINS || row * MOST_BINS >= (count + 1) * rows;
        if (is_due && sorted[row] != sorted[row - 1])
            edges[count++] = (sorted[row] + sorted[row - 1]) / 2;
    }
    edges[count] = INFINITY;
    return count + 1;
}

static uint8_t bin_of(const double *edges, size_t count, double value) {
    size_t low = 0;
    for (size_t high = count - 1; low < high;) {
        size_t middle = (low + high) / 2;
        if (value <= edges[middle])
            high = middle;
        else
            low = middle + 1;
    }
    return (uint8_t)low;
}

Bins bins_new(const double *values, size_t rows, size_t features) {
    Bins bins = {rows, features, allocate(rows, features), allocate(features, sizeof *bins.counts),
                 allocate(features, sizeof *bins.edges)};
    double *sorted = allocate(rows, sizeof *sorted);
    for (size_t feature = 0; feature < features; feature++) {
        for (size_t row = 0; row < rows; row++)
            sorted[row] = values[row * features + feature];
        gsl_sort(sorted, 1, rows);
        bins.counts[feature] = find_edges(sorted, rows, bins.edges[feature]);
        for (size_t row = 0; row < rows; row++)
            bins.of[feature * rows + row] =
                bin_of(bins.edges[feature], bins.counts[feature], values[row * features + feature]);
    }
    free(sorted);
    return bins;
}

void bins_free(Bins *bins) {
    free(bins->of);
    free(bins->counts);
    free(bins->edges);
}
