/* Asks for many designs at once, of a simulation whose samples are fixed. */
#pragma once

#include "simulation/answer.h"
#include "simulation/whole.h"

/* The samples that a design has had, where checkpoints are used. It copies the design. */
typedef struct DesignSamples DesignSamples;

DesignSamples *design_samples_new(const Config *resolved);
void design_samples_free(DesignSamples *samples);
size_t design_samples_bytes(const DesignSamples *samples);

/* Where checkpoints are used, a design can be estimated from its ratio to an anchor: a design that gets all the
 * samples. Its answer then has `extremes`. Zeroed, each design is estimated from its own samples alone. */
typedef struct {
    DesignSamples *const *anchors; /* each design takes the nearest; none of them is in the group */
    size_t anchor_count;
    size_t brief_samples; /* with anchors, take at most so many, and brief ones; 0 for all, in full */
} Comparison;

typedef struct {
    DesignList designs;
    size_t threads;
    ReplayPosition replay; /* its stretch names the workload */
    Progress progress;     /* being cancelled is a failure */
    Comparison comparison;
    DesignSamples *samples[MOST_GROUP_DESIGNS]; /* of each design, to use and add to; or NULL */
} GroupQuestion;
