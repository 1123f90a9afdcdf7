/* Annealing guided by the critical path. */
#include "study/method.h"
#include "study/search/walker.h"

static void run_method(Exploration *exploration) {
    local_search_run(exploration, true, anneal);
}

const Method critical_anneal_method = {"critical-anneal", USUAL_BUDGET, .uses_seed = true, .reads_trials = true,
                                       .run_method = run_method};
