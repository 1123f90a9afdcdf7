/* Ten networks, each trained on eight of ten folds.
 *
 * A row's held-out prediction is the mean of the two that were not trained on it. One alone errs far more than the
 * committee does, and would overstate its error. */
#pragma once

#include "ml/ensemble/teaching.h"

typedef struct {
    Hyperparameters recipe;
    bool uses_logs;
    bool stops_early; /* on one of its two unseen folds */
} FoldedPlan;

Committee *folded_committee(const FoldedPlan *plan, const Training *training, Outputs held_out);
