#include "study/surrogate/scores.h"

#include "base/memory.h"

#include <math.h>

static double score_at(const double *scores, size_t index) {
    return isnan(scores[index]) ? -INFINITY : scores[index];
}

static int by_score(const void *left, const void *right, void *scores) {
    size_t a = *(const size_t *)left;
    size_t b = *(const size_t *)right;
    if (score_at(scores, a) != score_at(scores, b))
        return score_at(scores, a) > score_at(scores, b) ? -1 : 1;
    return (a > b) - (a < b);
}

size_t *order_by_score(const double *scores, size_t count) {
    size_t *order = allocate(count, sizeof *order);
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    qsort_r(order, count, sizeof *order, by_score, (void *)scores);
    return order;
}

size_t highest_score(const double *scores, size_t count) {
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        if (score_at(scores, i) > score_at(scores, best))
            best = i;
    return best;
}
