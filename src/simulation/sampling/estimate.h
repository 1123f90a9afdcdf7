/* What the files of a survey share: its state, and a design's way down its plan. */
#pragma once

#include "machine/counts.h"
#include "simulation/answer.h"
#include "simulation/sampling/estimator.h"
#include "simulation/sampling/sample_set.h"
#include "simulation/sampling/survey.h"

/* One design's results at the first picks. */
typedef struct {
    double *cpis;
    double *halved;
    Setting clock;
} Picked;

struct Survey {
    const SimulationSettings *settings;
    const Checkpoints *checkpoints;
    SamplerPool *samplers;
    Population population;
    Plan plan;
    size_t fixed_picks; /* 0 if the target decides */
    size_t threads;
    Picked pilot; /* the design that fixed the picks; zero until one has */
};

/* One or two designs on their way down the plan. */
typedef struct {
    const Survey *survey;
    SampleSet set;
    Observer observer;
    Answer *answer;
    size_t picks; /* behind the answer; 0 if that is from an earlier plan */
    LeastError least_error;
    bool has_warned;
    size_t next_look;
    size_t last_look;
} RunningEstimate;

const SampleResult *running_estimate_result(const RunningEstimate *walk, size_t pick, size_t design);
Picked running_estimate_picked(const RunningEstimate *walk, size_t design);
void picked_free(Picked *picked);

/* Sets the answer's CPI, and its speed-up if there is one, from so many picks. */
void walk_look(RunningEstimate *walk, size_t picks);
/* Whether to go on, with so many picks simulated. */
Stage running_estimate_stage(const RunningEstimate *walk, size_t ready);
/* The same just after a look, and whether or not the picks are fixed. */
Stage running_estimate_ending(const RunningEstimate *walk);
/* Gives the answer its other metrics, from the picks of the last look. */
void running_estimate_scale_counts(const RunningEstimate *walk);

/* From the counts of samples to estimates for a whole window. */

/* Estimates a mean per instruction from one value for each sample. */
typedef Estimate (*MeanOfSamples)(const void *context, const double *values);

/* Sets the metrics and margins: the answer's CPI, and every other counter scaled to `instructions`. */
void answer_scale_counts(Answer *answer, const char *workload, const MachineCounts *samples, size_t count,
                         MeanOfSamples mean, const void *context, uint64_t instructions, const Config *resolved);
