/* Ipek et al.: random batches, and a ten-fold ensemble of networks. */
#include "study/method.h"
#include "study/surrogate/campaign.h"

enum { BATCH = 50 };

static void choose(Campaign *campaign, size_t most, void *context) {
    (void)context;
    campaign_offer_fair(campaign, campaign_batch(campaign, BATCH, most));
}

static void search(Exploration *exploration) {
    Strategy strategy = {REGRESSOR_ANN, REGRESSOR_ANN, .checks_every_batch = true, .choose = choose};
    campaign_run(exploration, &strategy);
}

const Method ann_method = {
    .name = "ann", .default_budget = USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = search};
