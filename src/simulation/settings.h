/* How to simulate a workload, whatever the design. */
#pragma once

#include "simulation/whole.h"

/* Goes up whenever the same settings can pick other samples, or estimate otherwise from them. */
enum { SAMPLING_VERSION = 5 };

typedef enum { SAMPLING_WHOLE, SAMPLING_LIVE, SAMPLING_SIMPOINT, SAMPLING_SMARTS, SAMPLING_AUTO } Sampling;
typedef enum { ESTIMATOR_REGRESSION, ESTIMATOR_LIVESIM } LiveEstimator;
/* Both end in NULL. */
extern const char *const SAMPLING_NAMES[];
extern const char *const ESTIMATOR_NAMES[];

typedef struct {
    Window window;
    Sampling sampling;
    uint64_t longest_whole; /* SAMPLING_AUTO samples what would take more instructions to simulate whole; 0 for never */
    LiveEstimator estimator;
    double error; /* the widest interval wanted, either way, as a part of the value */
    double confidence;
    uint64_t samples; /* if not 0, take this many whatever the error */
    uint64_t seed;
    bool is_calibrated;
    Config baseline;                     /* resolved, if it is calibrated */
    const struct Engine *engine;         /* NULL for the analytic one, which a baseline always has */
    size_t threads;                      /* 0 for every core */
    void (*on_drawing)(double fraction); /* may be NULL; the progress of a pass that draws checkpoints, ending with 1 */
} SimulationSettings;

#define DEFAULT_SIMULATION_SETTINGS \
    ((SimulationSettings){.sampling = SAMPLING_AUTO, .error = 0.02, .confidence = 0.95, .seed = 1})

/* From now on, SAMPLING_AUTO samples any workload for which that is several times cheaper than simulating it whole. */
void settings_sample_if_cheaper(SimulationSettings *settings);
/* The same, for a user who watches the estimate improve. Fails for SimPoint and SMARTS, which have no estimate until
 * they end. */
bool settings_for_watching(SimulationSettings *settings);
/* Whether simulating this resolved design needs a recording that is not thinned to checkpoints. */
bool settings_need_whole_recording(const SimulationSettings *settings, const Config *resolved);

static inline bool is_part_of_run(Window window) {
    return window.skip || window.warmup || window.instructions || window.thread;
}
