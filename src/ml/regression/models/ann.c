/* The ensemble of Ipek et al., "Efficiently exploring architectural design spaces via predictive modeling" (2006): ten
 * networks of 16 hidden units, each trained on eight folds, stopped on a ninth and tested on the tenth.
 * Adam takes the place of their fixed rate and momentum, which need far more steps. */
#include "ml/ensemble/folded.h"

static const FoldedPlan PLAN = {
    .recipe = {.hidden_layers = 1, .units = 16, .first_size = 0.03, .steps = 20000, .rate = 0.03, .decay = 0.005},
    .stops_early = true,
};

static void *fit(const Training *training, Outputs held_out) {
    return folded_committee(&PLAN, training, held_out);
}

const ModelType ANN_MODEL = {"ann", TILE, fit, committee_predict, committee_save, committee_load, committee_free};
