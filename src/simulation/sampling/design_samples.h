/* The samples that one design of a study has had so far, kept so that a later look adds to them. They are always the
 * first picks of the survey's plan, so a result never depends on what was kept. */
#pragma once

#include "simulation/sampling/estimate.h"

#include <pthread.h>

/* A brief sample times only the start of a checkpoint's unit, after the same warming of caches and predictors. It is
 * too noisy for a CPI, but two designs share most of that noise. */
typedef enum { SAMPLES_FULL, SAMPLES_BRIEF, SAMPLE_KINDS } SampleKind;

struct DesignSamples {
    Config design;
    ARRAY(SampleResult) taken[SAMPLE_KINDS];

    /* For an anchor, which several threads may use at once. */
    pthread_mutex_t lock;   /* over all of it */
    size_t estimated_picks; /* behind the rest */
    Estimate cpi;
    Estimate speedup;
    double rates[COUNTERS]; /* per instruction */
};

/* Brings each design up to so many picks, as a group. The question gives the threads, the replay and the progress. */
bool design_samples_take(const Survey *survey, const GroupQuestion *question, DesignSamples *const designs[],
                         size_t count, SampleKind kind, size_t picks, Error *error);

/* A walk that has looked at the design's first full samples. Free its set. */
RunningEstimate design_samples_look(const Survey *survey, const DesignSamples *samples, size_t picks, Answer *answer);
