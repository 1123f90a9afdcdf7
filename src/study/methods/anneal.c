/* Simulated annealing. */
#include "study/method.h"
#include "study/search/walker.h"

static void run_method(Exploration *exploration) {
    local_search_run(exploration, false, anneal);
}

const Method anneal_method = {"anneal", USUAL_BUDGET, .uses_seed = true, .reads_trials = true,
                              .run_method = run_method};
