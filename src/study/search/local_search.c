#include "study/search/local_search.h"

#include "study/method.h"

const Trial *local_search_visit(LocalSearch *search, const Trial *from, Design *design, Reason reason) {
    Exploration *exploration = search->exploration;
    const Trial *trial = trials_find(&exploration->trials, design);
    if (!trial && exploration->result.ending <= END_BUDGET) {
        exploration_offer(exploration, design);
        exploration_evaluate(exploration);
        trial = trials_find(&exploration->trials, design);
    }
    if (trial && trajectory_add(&search->trajectory, from, trial, reason))
        *ARRAY_ADD(search->seen) = trial;
    return trial;
}

const Trial *local_search_best(const LocalSearch *search) {
    return scalarized_best(&search->scalarization, search->seen.items, search->seen.count);
}

static bool start_tracing(Exploration *exploration) {
    exploration->evaluator->traces = true;
    if (exploration->evaluator->can_trace)
        return true;
    exploration->result.ending = END_FAILED;
    return FAIL_USAGE(exploration->error,
                      "--method %s needs the critical path, which the evaluator of %s does not give; try --method auto",
                      exploration->settings.method->name, exploration->space->path);
}

void local_search_run(Exploration *exploration, bool is_guided, void (*strategy)(LocalSearch *search)) {
    if (is_guided && !start_tracing(exploration))
        return;
    exploration->evaluator->may_stop_early = true;
    LocalSearch search = {exploration,
                          is_guided,
                          {exploration->settings.seed},
                          .scalarization = scalarization_create(exploration->space)};
    strategy(&search);
    if (search.seen.count && search.scalarization.count == 1 && local_search_best(&search)->is_feasible)
        trajectory_report(&search.trajectory, local_search_best(&search), &exploration->result.findings);
    if (exploration->result.ending == END_NONE)
        random_method.search(exploration);
    trajectory_free(&search.trajectory);
    scalarization_free(&search.scalarization);
    free(search.seen.items);
}
