/* SimPoint: cluster a run's intervals by the code that they run, and let each cluster's most central one stand for it.
 */
#pragma once

#include "simulation/simpoint/profile.h"

typedef struct {
    size_t interval; /* from 0 */
    double weight;
    uint64_t start; /* instructions before it */
    uint64_t instructions;
} Simpoint;

typedef ARRAY(Simpoint) Simpoints;

/* In the run's order. Free the items. */
Simpoints simpoints_choose(const Profile *profile, size_t most_points);
/* PREFIX.simpoints and PREFIX.weights, as SimPoint 3.2 writes them. */
bool simpoints_write(const Simpoints *points, const char *prefix, Error *error);
