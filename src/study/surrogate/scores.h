/* Candidates in order of a score. */
#pragma once

#include <stddef.h>

/* The indices from the highest score to the lowest, ties in their own order and NaN last; to be freed. */
size_t *order_by_score(const double *scores, size_t count);
/* The first index with the highest score. There is at least one. */
size_t highest_score(const double *scores, size_t count);
