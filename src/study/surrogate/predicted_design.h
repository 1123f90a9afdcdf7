/* Which metrics must be predicted to rank a design that has not been evaluated, and the design with those predictions.
 */
#pragma once

#include "base/names.h"
#include "ml/regression/regressor.h"
#include "study/surrogate/candidates.h"
#include "study/trials.h"

typedef struct {
    /* What the objectives and constraints read and only an evaluation gives, and then what the caller asked for. */
    Names metrics;
    /* For each constraint. A gate reads a metric that has only ever been 0 or 1, such as "valid". Whether it holds is
     * learned as a yes or no, along with whether a design fails. */
    bool *is_gate;
} Unknowns;

/* `wanted` may be NULL. If nothing else needs predicting, it is `ipc`, where the trials have that. */
Unknowns unknowns_find(const Space *space, const Trials *trials, const Names *wanted);
void unknowns_free(Unknowns *unknowns);

/* Every metric of a result that unknowns_find may choose, or that the space's expressions read. */
Names metrics_needed_by(const Space *space, const Names *wanted);

typedef enum {
    TRIAL_SOUND,
    TRIAL_GATED,  /* it breaks a gate, but its metrics still teach */
    TRIAL_BROKEN, /* it failed, lacks a metric, or has the zeros that some tools give for a failure */
} Soundness;

Soundness trial_soundness(const Unknowns *unknowns, const Trial *trial);

/* A design with predicted metrics in place of measured ones, put through the space's own objectives and constraints.
 * Metrics that need no simulation are computed. */
typedef struct {
    const Space *space;
    const Unknowns *unknowns;
    const Design *design;
    Metrics metrics; /* the unknowns first */
    double *costs;   /* as a trial's, after predicted_design_evaluate */
    bool reads_known;
    Memo *memo; /* NULL, unless the caller sets it */
} PredictedDesign;

PredictedDesign predicted_design_new(const Space *space, const Unknowns *unknowns);
void predicted_design_free(PredictedDesign *predicted);

/* The design is allowed, and is not copied. */
void predicted_design_take(PredictedDesign *predicted, const Design *design);
/* Takes a value for each target. Gives whether the design has every cost and meets every constraint but the gates. */
bool predicted_design_evaluate(PredictedDesign *predicted, const double *values);
/* Takes a prediction for each target, and gives an expression's value with its interval. At each end of that, every
 * metric is at whichever end of its own interval moves the expression that way, since their errors may go together. */
Prediction predicted_design_predict(PredictedDesign *predicted, const Expression *expression,
                                    const Prediction *predictions);
