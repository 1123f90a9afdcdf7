/* The third level sees only what the second misses and writes back. If the two are of like size, it therefore holds
 * other lines than the most recently used: many that the second has given up, and few that keep hitting there. */
#pragma once

#include "machine/history/cache/cache.h"
#include "machine/history/warming/used_line.h"

/* Starts zeroed. */
typedef struct {
    UsedLines lines;
    ARRAY(uint32_t) times; /* this and the next are working memory */
    ARRAY(uint32_t) places;
} ThirdLevelOrder;

/* Puts the lines in the order in which the third level last saw them. The lists do not say when a line that hit in the
 * second level last missed there: it is taken to have been `reuses` of its longest reuse distances earlier. */
void third_level_order(ThirdLevelOrder *order, const UsedLines *lines, const Cache *second, unsigned reuses);
void third_level_order_free(ThirdLevelOrder *order);
