#include "study/racing/ties.h"

#include "study/racing/entrants.h"

/* The ranked designs that have the same samples. */
typedef struct {
    Ranking *ranking;
    Progress progress;
    ARRAY(Design) designs; /* shallow copies */
    ARRAY(Ranked *) ranked;
    bool is_stopped;
} TieBatch;

static bool receive(void *context, size_t index, const Outcome *outcome) {
    TieBatch *batch = context;
    const Ranked *first = batch->ranking->designs.items;
    const Design *design = &batch->designs.items[index];
    if (outcome->extremes) {
        double best;
        find_best_case(design, outcome, &best);
        double cost = objective_cost(design->space->goal.objectives.items, &first->design, &first->metrics);
        batch->ranked.items[index]->tie = best <= cost ? TIE_WITH_FIRST : TIE_NONE;
    }
    return true;
}

static bool report(void *context, double designs_done) {
    (void)designs_done;
    TieBatch *batch = context;
    batch->is_stopped |= batch->progress.report && !batch->progress.report(batch->progress.context, 1);
    return !batch->is_stopped;
}

static size_t brief_samples_of(const Ranked *ranked) {
    return metrics_get(&ranked->metrics, STOPPED_EARLY) > 0 ? most_samples_in(ranked->design.space, &ranked->metrics)
                                                            : 0;
}

bool find_ties(Ranking *ranking, Evaluator *evaluator, Progress progress, Error *error) {
    Ranked *all = ranking->designs.items;
    if (!evaluator->can_pair || ranking->designs.count < 2 || all->design.space->goal.objectives.count > 1)
        return true;
    const Design *first = &all->design;
    TieBatch batch = {ranking, progress, .is_stopped = false};
    size_t workloads = first->space->evaluation.workloads.count;
    size_t *full_samples = allocate(workloads, sizeof *full_samples);
    for (size_t i = 0; i < workloads; i++)
        full_samples[i] = samples_in(first->space, &all->metrics, i);
    evaluator->least_samples = full_samples;
    Map counts_done = {0};
    bool is_done = true;
    for (size_t i = 1; is_done && !batch.is_stopped && i < ranking->designs.count; i++) {
        size_t samples = brief_samples_of(&all[i]);
        if (map_get(&counts_done, samples))
            continue;
        map_put(&counts_done, samples, 1);
        batch.designs.count = batch.ranked.count = 0;
        for (size_t other = i; other < ranking->designs.count; other++) {
            if (brief_samples_of(&all[other]) == samples) {
                *ARRAY_ADD(batch.designs) = all[other].design;
                *ARRAY_ADD(batch.ranked) = &all[other];
            }
        }
        evaluator->effort = (Effort){&first, 1, .brief_samples = samples};
        is_done = evaluator->evaluate(evaluator, batch.designs.items, batch.designs.count,
                                      (Receiver){receive, report, &batch}, error);
    }
    evaluator->effort = (Effort){0};
    evaluator->least_samples = NULL;
    free(full_samples);
    map_free(&counts_done);
    free(batch.designs.items);
    free(batch.ranked.items);
    return is_done;
}
