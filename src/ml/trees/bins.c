#include "ml/trees/bins.h"

#include "base/memory.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdbool.h>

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
