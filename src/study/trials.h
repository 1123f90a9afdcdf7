/* The results that a method learns from, kept in memory. */
#pragma once

#include "base/map.h"
#include "study/evaluator.h"

typedef struct {
    Design design;
    Metrics metrics;
    double *costs; /* the objectives, negated where they are maximized; NaN if it failed */
    bool has_failed;
    bool is_feasible; /* it has every cost and meets every constraint */
} Trial;

/* Starts zeroed. A trial stays where it is as more are added. */
typedef struct {
    ARRAY(Trial *) all;
    Map places; /* by a hash of the choices, from 1 */
} Trials;

/* Its value, negated if it is maximized. */
double objective_cost(const Objective *objective, const Design *design, const Metrics *metrics);

/* Sets all but the design and the metrics. The trial has room for its costs. */
void trial_judge(Trial *trial, const Outcome *outcome);
Trial *trial_new(const Design *design, const Outcome *outcome);
/* For a design that was stopped early, the standard error of its speed as a part of it; otherwise 0. All designs have
 * the same few samples, so that error varies smoothly over the space, and a model's own residuals do not show it. */
double trial_sampling_deviation(const Trial *trial);
/* The metrics that it reads, ending in NULL. */
extern const char *const SAMPLING_DEVIATION_METRICS[];

/* Takes the trial over. */
void trials_add(Trials *trials, Trial *trial);
/* Takes the trial over. It replaces any with the same choices, at that one's address. */
void trials_put(Trials *trials, Trial *trial);
/* NULL if there is none with the design's choices. */
const Trial *trials_find(const Trials *trials, const Design *design);
void trials_free(Trials *trials);
