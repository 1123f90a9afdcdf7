/* Networks of two hidden layers on logarithms, kept smooth by weight decay. They find the creases that run askew to
 * the inputs, as where one resource or another is the bottleneck, and so err differently from a Gaussian process. */
#include "ml/ensemble/folded.h"

static const FoldedPlan PLAN = {
    .recipe = {.hidden_layers = 2, .units = 16, .first_size = 0.5, .steps = 7000, .rate = 0.02, .decay = 0.05},
    .uses_logs = true,
};

static void *fit(const Training *training, Outputs held_out) {
    return folded_committee(&PLAN, training, held_out);
}

const ModelType DEEP_MODEL = {"deep", 1, fit, committee_predict, committee_save, committee_load, committee_free};
