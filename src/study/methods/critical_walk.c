/* A walk guided by the critical path. */
#include "study/method.h"
#include "study/search/walker.h"

static void run_method(Exploration *exploration) {
    local_search_run(exploration, true, walk);
}

const Method critical_walk_method = {"critical-walk", USUAL_BUDGET, .uses_seed = true, .reads_trials = true,
                                     .run_method = run_method};
