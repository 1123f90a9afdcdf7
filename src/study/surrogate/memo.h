/* Remembers what a search works out again and again for the same designs. Area and power take tens of microseconds,
 * and each batch weighs a thousand candidates. */
#pragma once

#include "base/map.h"
#include "study/space/design.h"

/* Starts zeroed. It serves one space. */
typedef struct {
    Map verdicts;
    Map places; /* of a design's known metrics, from 1 */
    ARRAY(double) known;
} Memo;

/* As design_is_allowed and design_known_metrics. The memo may be NULL. */
bool memo_is_allowed(Memo *memo, const Design *design);
void memo_known_metrics(Memo *memo, const Design *design, Metrics *metrics);
void memo_free(Memo *memo);
