/* A genetic search guided by the critical path. */
#include "study/method.h"
#include "study/search/evolution.h"

static void run_method(Exploration *exploration) {
    local_search_run(exploration, true, evolve);
}

const Method critical_genetic_method = {"critical-genetic", USUAL_BUDGET, .uses_seed = true, .reads_trials = true,
                                        .run_method = run_method};
