/* The scale that a target is learned on: it rises with the target, and is about 0 at its middle and 1 at its edges. */
#pragma once

#include "ml/examples.h"

#include <jansson.h>

typedef struct {
    double sign; /* of every example's target, or 0 if they differ */
    bool is_log; /* only where they share a sign */
    double centre;
    double unit;
    double low; /* the examples' range, on this scale */
    double high;
} TargetScale;

/* Mean 0 and deviation 1, in logarithms if possible. */
TargetScale target_scale_standard(const Examples *examples, size_t target);
/* From -1 at the least target to 1 at the greatest. */
TargetScale target_scale_minimax(const Examples *examples, size_t target);

/* Infinite for a target of the wrong sign. */
double target_to_scale(const TargetScale *scale, double target);
/* Always finite, and of the examples' sign if they share one. */
double target_from_scale(const TargetScale *scale, double scaled);
/* How fast the target rises with the scale there. */
double target_slope(const TargetScale *scale, double target);

json_t *target_scale_save(const TargetScale *scale);
bool target_scale_load(TargetScale *scale, const json_t *saved);
