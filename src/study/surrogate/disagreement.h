/* Where the networks of an ensemble disagree, another result teaches most. */
#pragma once

#include "study/surrogate/candidates.h"
#include "study/surrogate/surrogate.h"

/* The candidates' indices, from the largest coefficient of variation to the smallest; to be freed. That is averaged
 * over the metrics, and discounted for designs that are likely to fail. */
size_t *order_by_disagreement(const Surrogate *surrogate, const Candidates *candidates);
