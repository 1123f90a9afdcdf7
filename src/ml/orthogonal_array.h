/* Orthogonal arrays of strength two, for any mix of levels. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_ARRAY_LEVELS = 16 };

typedef struct {
    size_t runs;
    size_t factors;
    uint8_t *levels; /* run after run */
    /* Any two factors show every pair of their levels equally often. Otherwise some levels of a factor stand in for
     * spare ones, and pairs occur in proportion to their levels' counts, which still keeps main effects apart. */
    bool is_balanced;
} OrthogonalArray;

/* Each factor has from 1 to MOST_ARRAY_LEVELS levels. Gives the smallest array found with at least `fewest_runs`, or
 * all combinations if those are fewer. It is balanced, unless that takes over `most_runs` and another is smaller. */
OrthogonalArray orthogonal_array(const size_t *levels, size_t factors, size_t fewest_runs, size_t most_runs,
                                 uint64_t seed);
void orthogonal_array_free(OrthogonalArray *array);

static inline size_t array_level(const OrthogonalArray *array, size_t run, size_t factor) {
    return array->levels[run * array->factors + factor];
}

/* Analysis of variance over the runs of an orthogonal array. */

/* Gives each factor's share of all the factors' sums of squares; zeros if none has any effect. There is a response
 * for each run, and one that is not finite counts as the mean of the others. */
void anova_contributions(const OrthogonalArray *array, const double *responses, double *shares);
