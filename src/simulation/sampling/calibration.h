/* The cycles of every checkpoint on a baseline core, kept under $XDG_CACHE_HOME/corecast/calibrations. */
#pragma once

#include "simulation/whole.h"
#include "workload/checkpoints/checkpoints.h"

typedef struct {
    uint64_t key; /* of the workload, its checkpoints, the baseline and the model's version */
    size_t count;
    uint64_t *cycles; /* 0 where not yet simulated */
} Calibration;

/* Gives what was kept. A file that is missing, damaged or for something else counts as an empty one. */
Calibration calibration_load(const Checkpoints *checkpoints, const Config *baseline);
bool calibration_is_complete(const Calibration *calibration);
/* Simulates what is missing on the resolved baseline and keeps it, even if stopped part of the way. */
bool calibration_complete(Calibration *calibration, const Checkpoints *checkpoints, const Config *baseline,
                          size_t threads, Progress progress, Error *error);
void calibration_free(Calibration *calibration);

/* Fills the cycles if the file has this key and count, and is sound. */
bool calibration_read(Calibration *calibration, const char *path);
