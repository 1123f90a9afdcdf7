/* Ipek et al.'s two searches with a ten-fold ensemble of networks. `ann` takes random batches. `ann-active` takes the
 * designs on which the ensemble disagrees most, kept apart from each other. */
#include "base/numbers.h"
#include "study/method.h"
#include "study/surrogate/acquisition.h"
#include "study/surrogate/model_search.h"

enum {
    BATCH = 50,
    FAIR_PART = 5,       /* of each batch stays random, for an honest error estimate */
    POOL_SIZE = 1 << 15, /* the paper ranks every design; in a larger space than this, a sample stands in */
    UNCERTAIN_PART = 10, /* of the pool, in which designs are looked for before the threshold is lowered */
    THRESHOLD_LOWERINGS = 40,
};

/* The least squared distance between two picks of a batch. The paper gives neither a measure nor a threshold. */
static const double FIRST_THRESHOLD_FOR_AN_AXIS = 0.15;
static const double LOWERING = 0.7;

static bool is_apart(const Coding *coding, const Design *design, const Candidates *picks, double threshold) {
    for (size_t i = 0; i < picks->all.count; i++)
        if (coding_distance(coding, design, picks->all.items[i]) < threshold)
            return false;
    return true;
}

static void pick_apart(ModelSearch *search, const Surrogate *model, size_t count, Candidates *picks) {
    Candidates untried = {.trials = &search->exploration->trials};
    candidates_add_some(&untried, model_search_pool(search, POOL_SIZE), POOL_SIZE, &search->random);
    size_t *order = order_by_disagreement(model, &untried);
    size_t uncertain = min_u64(untried.all.count, max_u64(count, untried.all.count / UNCERTAIN_PART));
    double threshold = FIRST_THRESHOLD_FOR_AN_AXIS * (double)search->coding.space->axis_count;
    for (size_t pass = 0; pass < THRESHOLD_LOWERINGS && picks->all.count < count; pass++) {
        for (size_t i = 0; i < uncertain && picks->all.count < count; i++)
            if (is_apart(&search->coding, untried.all.items[order[i]], picks, threshold))
                candidates_add_allowed(picks, untried.all.items[order[i]]);
        threshold *= LOWERING;
    }
    free(order);
    candidates_free(&untried);
}

static void choose_by_disagreement(ModelSearch *search, size_t most, void *context) {
    (void)context;
    size_t batch = model_search_batch(search, BATCH, most);
    const Surrogate *model = model_search_quick_model(search);
    Candidates picks = {0};
    if (model)
        pick_apart(search, model, batch - model_search_part(search, batch, FAIR_PART), &picks);
    model_search_offer(search, &picks);
    model_search_offer_fair(search, batch - picks.all.count);
    candidates_free(&picks);
}

static void run_ann_active(Exploration *exploration) {
    Strategy strategy = {REGRESSOR_ANN, REGRESSOR_ANN, .checks_every_batch = true, .choose = choose_by_disagreement};
    model_search_run(exploration, &strategy);
}

static void choose_at_random(ModelSearch *search, size_t most, void *context) {
    (void)context;
    model_search_offer_fair(search, model_search_batch(search, BATCH, most));
}

static void run_ann(Exploration *exploration) {
    Strategy strategy = {REGRESSOR_ANN, REGRESSOR_ANN, .checks_every_batch = true, .choose = choose_at_random};
    model_search_run(exploration, &strategy);
}

const Method ann_methods[] = {
    {"ann", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_ann},
    {"ann-active", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_ann_active},
    {0},
};
