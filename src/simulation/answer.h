/* What a simulation has found so far, however it samples. */
#pragma once

#include "base/math/statistics.h"
#include "base/metrics.h"
#include "base/text/json.h"
#include "simulation/settings.h"

#include <stdint.h>

typedef enum {
    STAGE_SAMPLING,
    STAGE_CALIBRATING,
    STAGE_SIMULATING, /* the whole window, from its start */
    /* The rest are endings. */
    STAGE_EXACT,
    STAGE_TARGET_MET,
    STAGE_EXHAUSTED,       /* the checkpoints ran out before the target was met */
    STAGE_FIXED_COUNT,     /* the number of samples was not left to the target, and they do not meet it */
    STAGE_WARMING_LIMITED, /* what warming leaves in doubt is more than the target, so more samples would not help */
    STAGE_INTERRUPTED,
} Stage;

/* A piece of the run that was simulated. */
typedef struct {
    uint64_t position; /* instructions before it: of the run for a checkpoint, and else of the measured part */
    uint64_t instructions;
    double cpi;
} TimedStretch;

enum { EXTREMES = 4 };

typedef struct {
    Stage stage;
    double fraction; /* of the stage; a guess while sampling */
    size_t samples;
    size_t checkpoints; /* in the window; 0 if none are used */
    Estimate cpi;
    Estimate against_cpi;   /* these two are NaN unless there is a second design, or one that fixed the samples */
    Estimate speedup;       /* the first design's throughput over the second's */
    double work_ratio;      /* the first design's recorded instructions over the second's: 2 for twice the copies */
    TimedStretch latest[2]; /* on each design; zero until there is one */
    Metrics metrics;        /* at the end, for the whole window */
    Metrics margins;        /* of the metrics, if they are estimates */
    /* Empty, unless it was estimated from an anchor. Then they are the metrics with the cycles at either end of their
     * interval, and all other counters at either end of theirs, the anchor's own being taken as exact. */
    Metrics extremes[EXTREMES];
} Answer;

typedef struct {
    bool (*report)(void *context, const Answer *answer); /* often, from one thread at a time; false interrupts */
    void *context;
} Observer;

Answer answer_unknown(Stage stage);
void answer_free(Answer *answer);
/* The recorded instructions that a run got through. A chip leaves spinning out of `instructions`, but not out of these,
 * so that one run of a program is the same work on every design. */
double recorded_instructions(const Metrics *metrics);
/* Those in a nanosecond. Unlike time, it can be compared between designs that run different numbers of copies. */
double throughput_of(const Metrics *metrics);
/* The widest of its intervals, as a part of the value. NaN if one is unknown. */
double answer_error(const Answer *answer);

/* An answer under the keys of `live --json`. */

/* The estimates and what they rest on; at the end, every metric too. */
json_t *answer_to_json(const Answer *answer, const SimulationSettings *settings);
/* The same, but only the metrics if they are exact. */
json_t *results_to_json(const Answer *answer, const SimulationSettings *settings);
