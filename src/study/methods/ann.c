/* Ipek et al.: random batches, and a ten-fold ensemble of networks. */
#include "study/method.h"
#include "study/surrogate/model_search.h"

enum { BATCH = 50 };

static void choose(ModelSearch *search, size_t most, void *context) {
    (void)context;
    model_search_offer_fair(search, model_search_batch(search, BATCH, most));
}

static void run_method(Exploration *exploration) {
    Strategy strategy = {REGRESSOR_ANN, REGRESSOR_ANN, .checks_every_batch = true, .choose = choose};
    model_search_run(exploration, &strategy);
}

const Method ann_method = {
    .name = "ann", .default_budget = USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .run_method = run_method};
