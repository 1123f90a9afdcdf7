#include "study/surrogate/acquisition.h"

#include "base/numbers.h"
#include "study/surrogate/expected_improvement.h"
#include "study/surrogate/path_hints.h"
#include "study/surrogate/scores.h"

#include <math.h>

enum {
    CLIMBS = 4,
    NEIGHBOURS = 24,
    FEWEST_PARENTS = 4,
    MOST_PARENTS = 64,
    FEWEST_SHORTLISTED = 64,
    SHORTLISTED_FOR_A_PICK = 16,
};

typedef struct {
    const Acquisition *task;
    ExpectedImprovement improvement;
    Candidates candidates;
    ARRAY(double) scores;
    size_t parents; /* how many designs each climb starts from */
} AcquisitionSearch;

static bool has_uncertainty(const AcquisitionSearch *search) {
    return search->task->kind == ACQUIRE_BY_IMPROVEMENT;
}

/* A model may well predict less for the true optimum than a lucky trial gave, so its best need not beat the trials. */
static bool ranks_only(const Acquisition *task) {
    return task->kind == ACQUIRE_BY_PREDICTION && task->surrogate->coding->space->goal.objectives.count == 1;
}

static Incumbents *find_incumbents(const Acquisition *task, const TrialList *trials) {
    Incumbents *incumbents = incumbents_new(task->surrogate->coding->space, trials, random_next(task->random));
    TrialList front = front_of(trials);
    for (size_t i = 0; !ranks_only(task) && i < front.count; i++)
        incumbents_add(incumbents, front.items[i]->costs);
    free(front.items);
    return incumbents;
}

static void score_new_candidates(AcquisitionSearch *search) {
    size_t first = search->scores.count;
    size_t count = search->candidates.all.count - first;
    if (!count)
        return;
    const Design *const *designs = candidates_designs(&search->candidates) + first;
    Posterior posterior = posterior_new(search->task->surrogate, designs, count, has_uncertainty(search));
    for (size_t i = 0; i < count; i++)
        *ARRAY_ADD(search->scores) = expected_improvement_of(&search->improvement, &posterior, i, designs[i]);
    posterior_free(&posterior);
}

static void gather(AcquisitionSearch *search, const TrialList *trials) {
    const Acquisition *task = search->task;
    TrialList top = top_trials(trials, search->parents);
    for (size_t i = 0; i < min_u64(top.count, FEWEST_PARENTS); i++)
        path_propose(top.items[i], &search->candidates);
    candidates_add_some(&search->candidates, task->pool, task->breadth, task->random);
    for (size_t i = 0; i < top.count; i++)
        candidates_add_neighbours(&search->candidates, &top.items[i]->design, NEIGHBOURS, task->random);
    free(top.items);
    score_new_candidates(search);
}

static void climb(AcquisitionSearch *search) {
    size_t count = search->scores.count;
    size_t *order = order_by_score(search->scores.items, count);
    for (size_t i = 0; i < min_u64(count, search->parents); i++)
        candidates_add_neighbours(&search->candidates, search->candidates.all.items[order[i]], NEIGHBOURS,
                                  search->task->random);
    free(order);
    score_new_candidates(search);
}

/* A pick makes the others promise less, so a score is worked out again only when it comes to the top. */
static void pick_greedily(AcquisitionSearch *search, const Design *const *designs, double *scores, size_t listed,
                          size_t count, Candidates *picks) {
    Posterior posterior = posterior_new(search->task->surrogate, designs, listed, has_uncertainty(search));
    size_t *scored_at = allocate(listed, sizeof *scored_at);
    for (size_t picked = 0; picked < count;) {
        size_t best = highest_score(scores, listed);
        if (!(scores[best] > 0))
            break;
        if (scored_at[best] < picked) {
            scores[best] = expected_improvement_of(&search->improvement, &posterior, best, designs[best]);
            scored_at[best] = picked;
            continue;
        }
        scores[best] = 0;
        picked += candidates_add_allowed(picks, designs[best]);
        if (!ranks_only(search->task))
            expected_improvement_add_pending(&search->improvement, &posterior, best, designs[best]);
    }
    free(scored_at);
    posterior_free(&posterior);
}

static void pick_from_shortlist(AcquisitionSearch *search, size_t count, Candidates *picks) {
    size_t listed = max_u64(FEWEST_SHORTLISTED, SHORTLISTED_FOR_A_PICK * count);
    listed = has_uncertainty(search) ? min_u64(listed, search->scores.count) : search->scores.count;
    size_t *order = order_by_score(search->scores.items, search->scores.count);
    const Design **designs = allocate(listed, sizeof(Design *));
    double *scores = allocate(listed, sizeof *scores);
    for (size_t i = 0; i < listed; i++) {
        designs[i] = search->candidates.all.items[order[i]];
        scores[i] = search->scores.items[order[i]];
    }
    if (listed)
        pick_greedily(search, designs, scores, listed, count, picks);
    free(scores);
    free(designs);
    free(order);
}

void acquire(const Acquisition *acquisition, size_t count, Candidates *picks) {
    TrialList trials = trial_list(acquisition->trials);
    AcquisitionSearch search = {
        .task = acquisition,
        .improvement = expected_improvement_new(acquisition->surrogate, find_incumbents(acquisition, &trials),
                                                acquisition->random),
        .candidates = {.trials = acquisition->trials, .memo = acquisition->memo},
        .parents = min_u64(MOST_PARENTS, FEWEST_PARENTS + count),
    };
    search.improvement.predicted.memo = acquisition->memo;
    gather(&search, &trials);
    for (size_t i = 0; i < CLIMBS; i++)
        climb(&search);
    pick_from_shortlist(&search, count, picks);
    expected_improvement_free(&search.improvement);
    candidates_free(&search.candidates);
    free(search.scores.items);
    free(trials.items);
}
