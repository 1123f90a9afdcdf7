/* Takes a run stretch by stretch, draws its checkpoints, and says which steps they need. */
#pragma once

#include "workload/checkpoints/checkpoints.h"
#include "workload/checkpoints/line_stack.h"
#include "workload/checkpoints/strata.h"
#include "workload/recording/checkpoint_table.h"
#include "workload/recording/chunk.h"
#include "workload/recording/section.h"

enum { DEFAULT_MOST_CHECKPOINTS = 2048, FEWEST_CHECKPOINTS = 2, MOST_SEGMENTS = 16384 };

typedef struct {
    uint64_t seed;
    uint64_t most_checkpoints;   /* from FEWEST_CHECKPOINTS to MOST_SEGMENTS; a long run has at least half as many */
    uint64_t least_instructions; /* checkpoints are not wanted unless the run has so many */
} Thinning;

typedef enum { KEEP_NOTHING, KEEP_PATH, KEEP_ALL } Keep;

typedef struct Thinner Thinner;

/* The checkpoints' lines are written as they are taken, each piece a section whose sequence is its number. */
Thinner *thinner_new(Thinning thinning, SectionWriter *lines);
void thinner_free(Thinner *thinner);
Strata thinner_strata(const Thinner *thinner);
/* How many units so far have been of bursts. */
uint64_t thinner_burst_units(const Thinner *thinner);

/* Moves the first steps of `rest`, as many as are needed alike, to `part`. Neither owns its memory, and the part has no
 * events. Its sequence is its position in the run. */
Keep thinner_take(Thinner *thinner, const Code *code, Stretch *rest, Stretch *part);
/* Once the run, which was not empty, has ended. */
void thinner_finish(Thinner *thinner, CheckpointTable *table);
