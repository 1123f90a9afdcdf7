/* gem5's trace says when a load had its address, but not when its data came. That is worked out here. */
#pragma once

#include "simulation/learning/teachers/lesson.h"

/* Cycles; 0 where there was none. */
typedef struct {
    Cycle issue, retire;
} Sighting;

/* Moves each load's `done` on to when its data came. There is a sighting for each µop. */
bool infer_load_times(Lesson *lesson, const Sighting *sightings, Error *error);
