#include "study/surrogate/acquisition.h"

#include "base/numbers.h"
#include "study/search/guide.h"
#include "study/space/steps.h"
#include "study/surrogate/candidates.h"
#include "study/surrogate/expected_improvement.h"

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

/* A pick can only lower the others' expected improvement, so a score is recomputed only when it comes to the top. */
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

size_t *order_by_disagreement(const Surrogate *surrogate, const Candidates *candidates) {
    size_t count = candidates->all.count;
    size_t metrics = surrogate_metric_count(surrogate);
    Prediction *predictions = surrogate_predict(surrogate, candidates_designs(candidates), count);
    double *scores = surrogate_chances(surrogate, candidates_designs(candidates), count);
    for (size_t i = 0; i < count; i++) {
        const Prediction *own = predictions + i * metrics;
        double sum = 0;
        for (size_t j = 0; j < metrics; j++)
            sum += own[j].spread / fabs(own[j].value + surrogate->offsets[j]);
        scores[i] *= sum;
    }
    size_t *order = order_by_score(scores, count);
    free(scores);
    free(predictions);
    return order;
}

enum { MOST_MOVES_WITHOUT_GAIN = 6 };
/* A move with a small forecast loss is still tried, since it may make a later gain possible. */
static const double LARGEST_DETOUR = 0.01;

void path_propose(const Trial *good, Candidates *candidates) {
    Scalarization scalarization = scalarization_create(good->design.space);
    GuidedMoves moves = guide_list(good, &good->design, &scalarization);
    for (size_t i = 0; i < moves.count; i++)
        candidates_add_allowed(candidates, &moves.items[i].design);
    guided_moves_free(&moves);
    scalarization_free(&scalarization);
}

typedef struct {
    const Trials *trials;
    Scalarization scalarization;
    const Trial *best;
    Design design;
    double worsening; /* as forecast, relative to the best trial */
} BestMove;

static void consider_moves_from(BestMove *best_move, const Trial *trial) {
    GuidedMoves moves = guide_list(trial, &trial->design, &best_move->scalarization);
    for (size_t i = 0; i < moves.count; i++) {
        double worsening =
            worsening_of_trial(&best_move->scalarization, best_move->best, trial) + moves.items[i].worsening;
        if (worsening < best_move->worsening && !trials_find(best_move->trials, &moves.items[i].design)) {
            best_move->worsening = worsening;
            design_assign(&best_move->design, &moves.items[i].design);
        }
    }
    guided_moves_free(&moves);
}

bool path_pick_move(const Trials *trials, Candidates *picks) {
    const Space *space = trials->all.items[0]->design.space;
    if (space->goal.objectives.count > 1)
        return false;
    BestMove best_move = {trials, scalarization_create(space), .design = design_create(space),
                          .worsening = LARGEST_DETOUR};
    best_move.best =
        scalarized_best(&best_move.scalarization, (const Trial *const *)trials->all.items, trials->all.count);
    size_t first = trials->all.count - 1;
    while (trials->all.items[first] != best_move.best)
        first--;
    for (size_t i = first; trials->all.count - first <= MOST_MOVES_WITHOUT_GAIN && i < trials->all.count; i++)
        consider_moves_from(&best_move, trials->all.items[i]);
    bool has_picked = best_move.worsening < LARGEST_DETOUR && candidates_add_allowed(picks, &best_move.design);
    design_free(&best_move.design);
    scalarization_free(&best_move.scalarization);
    return has_picked;
}
