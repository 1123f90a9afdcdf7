/* Designs as rows of numbers for a regressor: an input for each axis. */
#pragma once

#include "ml/examples.h"
#include "study/trials.h"

typedef struct Baselines Baselines;

typedef struct {
    const Space *space;
    Baselines *baselines; /* of which the metrics are learned as multiples; or NULL */
    Input *inputs;
    size_t count;
    bool *is_by_value; /* for each axis: its input is the value, and not the place in the list */
} Coding;

Coding coding_new(const Space *space, Baselines *baselines);
void coding_free(Coding *coding);

double coding_input(const Coding *coding, size_t axis, uint64_t choice);
/* Row after row, to be freed. */
double *coding_rows(const Coding *coding, const Design *const *designs, size_t count);

/* Picks up to `most` of the axis's choices, evenly from its lowest value to its highest. Gives how many. */
size_t coding_spread(const Coding *coding, size_t axis, size_t most, uint64_t *choices);
/* The squared distance, where each quantity spans 0 to 1 and any two other choices are 1 apart. */
double coding_distance(const Coding *coding, const Design *from, const Design *to);
