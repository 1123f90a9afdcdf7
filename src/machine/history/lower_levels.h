/* The history of a design that differs from another only below the first-level caches. No level holds back or evicts
 * the lines of another, so all that happens above is the same, and only what comes down from there is played again. */
#pragma once

#include "machine/history/history.h"

typedef struct LowerLevels LowerLevels;

LowerLevels *lower_levels_new(const Config *config, Error *error);
void lower_levels_free(LowerLevels *levels);

/* `other` and `counts` are what the other design's history made of the batch. The counts become this design's. */
void lower_levels_run(LowerLevels *levels, const UopBatch *batch, const BatchHistory *other, BatchHistory *result,
                      HistoryCounts *counts);
