/* The default method: the grid if the budget covers every design, and else Bayesian optimisation. A Gaussian process
 * chooses designs by their expected improvement. As progress slows, batches turn to the designs that it is least sure
 * of, and to random ones that measure its error. */
#include "base/numbers.h"
#include "study/exploration.h"
#include "study/method.h"
#include "study/surrogate/acquisition.h"
#include "study/surrogate/candidates.h"
#include "study/surrogate/expected_improvement.h"
#include "study/surrogate/incumbents.h"
#include "study/surrogate/model_search.h"

#include <math.h>

enum {
    FIRST_BATCH = 6,
    PATIENCE = 12, /* trials without progress, and one more for each axis, before searching slackens */
    GROWTH = 8,    /* a batch adds this part to the trials, so fits are few however large the budget */
    FIRST_BATCH_FOR_ACCURACY = 32,
    MOST_BREADTH = 2048,
    LEAST_BREADTH = 256,
    BREADTH_FOR_A_PICK = 64,
    FAIR_FROM = 48, /* trials, after which even a search that goes well spares some for the error estimate */
};

/* A smaller step, 0.1% for one objective, does not count as getting anywhere. */
static const double LEAST_PROGRESS = 0.001;
static const double LEAST_SEARCHING = 0.125;

static size_t trials_since_progress(const ModelSearch *search) {
    TrialList trials = trial_list(&search->exploration->trials);
    Incumbents *incumbents = incumbents_new(search->coding.space, &trials, 0);
    size_t since = 0;
    bool has_any = false;
    for (size_t i = 0; i < trials.count; i++) {
        since += has_any;
        if (trials.items[i]->is_feasible && incumbents_gain(incumbents, trials.items[i]->costs) >= LEAST_PROGRESS) {
            incumbents_add(incumbents, trials.items[i]->costs);
            has_any = true;
            since = 0;
        }
    }
    incumbents_free(incumbents);
    free(trials.items);
    return since;
}

/* How much of a batch is chosen by expected improvement. That depends on the results and not on the budget, so a small
 * budget is not spent on learning the rest of the space. */
static size_t searching_part(const ModelSearch *search, size_t batch) {
    if (search->exploration->settings.target_error > 0)
        return 0;
    double patience = PATIENCE + (double)search->coding.space->axis_count;
    double share = fmax(LEAST_SEARCHING, pow(patience / fmax(patience, (double)trials_since_progress(search)), 2));
    size_t spared = search->exploration->trials.all.count < FAIR_FROM ? 0 : model_search_part(search, batch, 8);
    return min_u64((size_t)ceil(share * (double)batch), batch - spared);
}

static size_t breadth_for(size_t picks) {
    return min_u64(MOST_BREADTH, LEAST_BREADTH + BREADTH_FOR_A_PICK * picks);
}

static void pick_by_improvement(ModelSearch *search, const Surrogate *model, size_t count, Candidates *picks) {
    if (!count)
        return;
    Acquisition acquisition = model_search_acquisition(search, model, ACQUIRE_BY_IMPROVEMENT, breadth_for(count));
    acquire(&acquisition, count, picks);
}

/* Each metric's posterior deviations are divided by their own total, since the metrics have different scales. */
static void score_uncertainty(const Posterior *posterior, double *scores) {
    for (size_t i = 0; i < posterior->count; i++)
        scores[i] = 0;
    for (size_t metric = 0; metric < surrogate_metric_count(posterior->surrogate); metric++) {
        const double *deviations = belief_deviations(posterior->beliefs[metric]);
        double total = 0;
        for (size_t i = 0; i < posterior->count; i++)
            total += posterior->chances[i] > 0 ? deviations[i] : 0;
        for (size_t i = 0; total > 0 && i < posterior->count; i++)
            scores[i] += posterior->chances[i] * deviations[i] / total;
    }
}

static void pick_by_uncertainty(ModelSearch *search, const Surrogate *model, size_t count, Candidates *picks) {
    Candidates candidates = {.trials = &search->exploration->trials};
    candidates_add_some(&candidates,
                        model_search_pool(search, search->exploration->trials.all.count + 2 * breadth_for(count)),
                        breadth_for(count), &search->random);
    if (candidates.all.count) {
        Posterior posterior = posterior_new(model, candidates_designs(&candidates), candidates.all.count, true);
        double *scores = allocate(posterior.count, sizeof *scores);
        for (size_t enough = picks->all.count + count; picks->all.count < enough;) {
            score_uncertainty(&posterior, scores);
            size_t best = highest_score(scores, posterior.count);
            if (!(scores[best] > 0))
                break;
            candidates_add_allowed(picks, candidates.all.items[best]);
            posterior_add_pending(&posterior, best);
            posterior.chances[best] = 0;
        }
        free(scores);
        posterior_free(&posterior);
    }
    candidates_free(&candidates);
}

/* The critical path is not used where --batch asks for several designs at a time, since traced designs cannot share
 * lanes. */
static bool uses_path(const Exploration *exploration) {
    return exploration->evaluator->can_trace && exploration->settings.target_error <= 0 &&
           exploration->settings.batch_size <= 1;
}

/* Follows the critical path's guided moves, one design at a time, from a random start. */
static bool follow_path(ModelSearch *search) {
    Exploration *exploration = search->exploration;
    if (!exploration->trials.all.count) {
        model_search_offer_fair(search, 1);
        return true;
    }
    Candidates picks = {0};
    bool has_move = path_pick_move(&exploration->trials, &picks);
    model_search_offer(search, &picks);
    candidates_free(&picks);
    return has_move;
}

static void choose(ModelSearch *search, size_t most, void *context) {
    (void)context;
    if (uses_path(search->exploration) && follow_path(search))
        return;
    size_t tried = search->exploration->trials.all.count;
    size_t first = search->exploration->settings.target_error > 0 ? FIRST_BATCH_FOR_ACCURACY : FIRST_BATCH;
    size_t batch = model_search_batch(search, tried < first ? first - tried : max_u64(1, tried / GROWTH), most);
    const Surrogate *model = tried < first ? NULL : model_search_quick_model(search);
    Candidates picks = {0};
    if (model) {
        pick_by_improvement(search, model, searching_part(search, batch), &picks);
        size_t learning = (batch - picks.all.count) / 2;
        if (learning && model->rows * 2 > tried)
            pick_by_uncertainty(search, model, learning, &picks);
    }
    model_search_offer(search, &picks);
    model_search_offer_fair(search, batch - picks.all.count);
    candidates_free(&picks);
}

static void bayesian_search(Exploration *exploration) {
    Strategy strategy = {.kind = REGRESSOR_AUTO, .quick_kind = REGRESSOR_GP, .choose = choose};
    exploration->evaluator->traces |= uses_path(exploration);
    if (exploration->settings.target_error > 0)
        exploration->racing = RACING_NEVER;
    model_search_run(exploration, &strategy);
}

enum {
    MOST_COUNTED = 1 << 17,
    /* A smaller space takes little longer with all the samples, and is explored to see every design. */
    SMALLEST_RACED = 17,
    /* A first look at so many designs, in lanes, costs no more than the usual budget of traced ones and their models.
     */
    LARGEST_RACED_WHOLE = 2 * USUAL_BUDGET,
};

/* Whether the space, or what the constraints leave of it, has at most so many designs. */
static bool has_at_most(const Space *space, uint64_t most) {
    long double size = space_size(space);
    if (size <= most || size > MOST_COUNTED)
        return size <= most;
    Design design = design_create(space);
    uint64_t allowed = 0;
    for (uint64_t number = 0; number < size && allowed <= most; number++) {
        design_take_number(&design, number);
        allowed += design_is_allowed(&design);
    }
    design_free(&design);
    return allowed <= most;
}

static void run_method(Exploration *exploration) {
    SearchSettings *settings = &exploration->settings;
    bool may_exceed = settings->is_usual_budget && settings->target_error <= 0 && exploration_can_race(exploration);
    uint64_t most = may_exceed ? LARGEST_RACED_WHOLE : settings->budget;
    bool fits = has_at_most(exploration->space, most);
    if (space_size(exploration->space) >= SMALLEST_RACED)
        exploration->racing = fits ? RACING_AT_END : RACING_NOW_AND_THEN;
    if (fits) {
        settings->budget = most;
        settings->method = method_find("grid", exploration->error);
        settings->method->search(exploration);
    } else {
        bayesian_search(exploration);
    }
}

const Method auto_methods[] = {
    {"auto", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_method},
    {0},
};
