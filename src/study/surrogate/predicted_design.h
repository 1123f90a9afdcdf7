/* A design with supposed values for the predicted metrics, judged by the space's own objectives and constraints.
 * Metrics that need no simulation are computed. */
#pragma once

#include "ml/regression/regressor.h"
#include "study/surrogate/memo.h"
#include "study/surrogate/unknowns.h"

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
