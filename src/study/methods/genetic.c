/* A genetic search. */
#include "study/method.h"
#include "study/search/evolution.h"

static void run_method(Exploration *exploration) {
    local_search_run(exploration, false, evolve);
}

const Method genetic_method = {"genetic", USUAL_BUDGET, .uses_seed = true, .reads_trials = true,
                               .run_method = run_method};
