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
    ExpectedImprovement promise;
    Candidates candidates;
    ARRAY(double) scores;
    size_t parents; /* how many designs each climb starts from */
} AcquisitionSearch;

static bool has_doubts(const AcquisitionSearch *prospector) {
    return prospector->task->aim == AIM_IMPROVEMENT;
}

/* A model may well predict less for the true optimum than a lucky trial gave, so its best need not beat the trials. */
static bool ranks_only(const Acquisition *task) {
    return task->aim == AIM_PREDICTED && task->surrogate->coding->space->objectives.count == 1;
}

static Incumbents *find_standing(const Acquisition *task, const TrialList *trials) {
    Incumbents *standing = incumbents_new(task->surrogate->coding->space, trials, random_next(task->random));
    TrialList front = front_of(trials);
    for (size_t i = 0; !ranks_only(task) && i < front.count; i++)
        incumbents_add(standing, front.items[i]->costs);
    free(front.items);
    return standing;
}

static void score_new_candidates(AcquisitionSearch *prospector) {
    size_t first = prospector->scores.count;
    size_t count = prospector->candidates.all.count - first;
    if (!count)
        return;
    const Design *const *designs = candidates_designs(&prospector->candidates) + first;
    Posterior posterior = posterior_new(prospector->task->surrogate, designs, count, has_doubts(prospector));
    for (size_t i = 0; i < count; i++)
        *ARRAY_ADD(prospector->scores) = expected_improvement_of(&prospector->promise, &posterior, i, designs[i]);
    posterior_free(&posterior);
}

static void gather(AcquisitionSearch *prospector, const TrialList *trials) {
    const Acquisition *task = prospector->task;
    TrialList elite = elite_of(trials, prospector->parents);
    for (size_t i = 0; i < min_u64(elite.count, FEWEST_PARENTS); i++)
        path_propose(elite.items[i], &prospector->candidates);
    candidates_add_some(&prospector->candidates, task->pool, task->breadth, task->random);
    for (size_t i = 0; i < elite.count; i++)
        candidates_add_neighbours(&prospector->candidates, &elite.items[i]->design, NEIGHBOURS, task->random);
    free(elite.items);
    score_new_candidates(prospector);
}

static void climb(AcquisitionSearch *prospector) {
    size_t count = prospector->scores.count;
    size_t *order = order_by_score(prospector->scores.items, count);
    for (size_t i = 0; i < min_u64(count, prospector->parents); i++)
        candidates_add_neighbours(&prospector->candidates, prospector->candidates.all.items[order[i]], NEIGHBOURS,
                                  prospector->task->random);
    free(order);
    score_new_candidates(prospector);
}

/* A pick makes the others promise less, so a score is worked out again only when it comes to the top. */
static void pick_greedily(AcquisitionSearch *prospector, const Design *const *designs, double *scores, size_t listed,
                          size_t count, Candidates *picks) {
    Posterior posterior = posterior_new(prospector->task->surrogate, designs, listed, has_doubts(prospector));
    size_t *scored_at = allocate(listed, sizeof *scored_at);
    for (size_t picked = 0; picked < count;) {
        size_t best = highest_score(scores, listed);
        if (!(scores[best] > 0))
            break;
        if (scored_at[best] < picked) {
            scores[best] = expected_improvement_of(&prospector->promise, &posterior, best, designs[best]);
            scored_at[best] = picked;
            continue;
        }
        scores[best] = 0;
        picked += candidates_add_allowed(picks, designs[best]);
        if (!ranks_only(prospector->task))
            expected_improvement_add_pending(&prospector->promise, &posterior, best, designs[best]);
    }
    free(scored_at);
    posterior_free(&posterior);
}

static void pick_from_shortlist(AcquisitionSearch *prospector, size_t count, Candidates *picks) {
    size_t listed = max_u64(FEWEST_SHORTLISTED, SHORTLISTED_FOR_A_PICK * count);
    listed = has_doubts(prospector) ? min_u64(listed, prospector->scores.count) : prospector->scores.count;
    size_t *order = order_by_score(prospector->scores.items, prospector->scores.count);
    const Design **designs = allocate(listed, sizeof(Design *));
    double *scores = allocate(listed, sizeof *scores);
    for (size_t i = 0; i < listed; i++) {
        designs[i] = prospector->candidates.all.items[order[i]];
        scores[i] = prospector->scores.items[order[i]];
    }
    if (listed)
        pick_greedily(prospector, designs, scores, listed, count, picks);
    free(scores);
    free(designs);
    free(order);
}

void prospect(const Acquisition *prospecting, size_t count, Candidates *picks) {
    TrialList trials = trial_list(prospecting->trials);
    AcquisitionSearch prospector = {
        .task = prospecting,
        .promise =
            expected_improvement_new(prospecting->surrogate, find_standing(prospecting, &trials), prospecting->random),
        .candidates = {.trials = prospecting->trials, .memo = prospecting->memo},
        .parents = min_u64(MOST_PARENTS, FEWEST_PARENTS + count),
    };
    prospector.promise.supposition.memo = prospecting->memo;
    gather(&prospector, &trials);
    for (size_t i = 0; i < CLIMBS; i++)
        climb(&prospector);
    pick_from_shortlist(&prospector, count, picks);
    expected_improvement_free(&prospector.promise);
    candidates_free(&prospector.candidates);
    free(prospector.scores.items);
    free(trials.items);
}
