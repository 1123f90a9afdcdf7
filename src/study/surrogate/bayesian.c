#include "study/surrogate/bayesian.h"

#include "base/numbers.h"
#include "study/surrogate/acquisition.h"
#include "study/surrogate/campaign.h"
#include "study/surrogate/incumbents.h"
#include "study/surrogate/path_hints.h"
#include "study/surrogate/posterior.h"
#include "study/surrogate/scores.h"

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

static size_t trials_since_progress(const Campaign *campaign) {
    TrialList trials = trial_list(&campaign->exploration->trials);
    Incumbents *standing = incumbents_new(campaign->coding.space, &trials, 0);
    size_t since = 0;
    bool has_any = false;
    for (size_t i = 0; i < trials.count; i++) {
        since += has_any;
        if (trials.items[i]->is_feasible && incumbents_gain(standing, trials.items[i]->costs) >= LEAST_PROGRESS) {
            incumbents_add(standing, trials.items[i]->costs);
            has_any = true;
            since = 0;
        }
    }
    incumbents_free(standing);
    free(trials.items);
    return since;
}

/* It depends on the results and not on the budget, so a small budget loses nothing to learning the rest. */
static size_t searching_part(const Campaign *campaign, size_t batch) {
    if (campaign->exploration->target_error > 0)
        return 0;
    double patience = PATIENCE + (double)campaign->coding.space->axis_count;
    double share = fmax(LEAST_SEARCHING, pow(patience / fmax(patience, (double)trials_since_progress(campaign)), 2));
    size_t spared = campaign->exploration->trials.all.count < FAIR_FROM ? 0 : campaign_part(campaign, batch, 8);
    return min_u64((size_t)ceil(share * (double)batch), batch - spared);
}

static size_t breadth_for(size_t picks) {
    return min_u64(MOST_BREADTH, LEAST_BREADTH + BREADTH_FOR_A_PICK * picks);
}

static void pick_promising(Campaign *campaign, const Surrogate *model, size_t count, Candidates *picks) {
    if (!count)
        return;
    Acquisition prospecting = campaign_acquisition(campaign, model, AIM_IMPROVEMENT, breadth_for(count));
    prospect(&prospecting, count, picks);
}

/* Each metric's doubts count against their own total, since the metrics have different scales. */
static void score_doubts(const Posterior *posterior, double *scores) {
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

static void pick_doubtful(Campaign *campaign, const Surrogate *model, size_t count, Candidates *picks) {
    Candidates candidates = {.trials = &campaign->exploration->trials};
    candidates_add_some(&candidates,
                        campaign_pool(campaign, campaign->exploration->trials.all.count + 2 * breadth_for(count)),
                        breadth_for(count), &campaign->random);
    if (candidates.all.count) {
        Posterior posterior = posterior_new(model, candidates_designs(&candidates), candidates.all.count, true);
        double *scores = allocate(posterior.count, sizeof *scores);
        for (size_t enough = picks->all.count + count; picks->all.count < enough;) {
            score_doubts(&posterior, scores);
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

/* Not where --batch asks for several designs at a time: traced ones cannot go in lanes. */
static bool uses_path(const Exploration *exploration) {
    return exploration->evaluator->can_trace && exploration->target_error <= 0 && exploration->batch_size <= 1;
}

/* One design at a time, from a random start. */
static bool follow_path(Campaign *campaign) {
    Exploration *exploration = campaign->exploration;
    if (!exploration->trials.all.count) {
        campaign_offer_fair(campaign, 1);
        return true;
    }
    Candidates picks = {0};
    bool has_lead = path_lead(&exploration->trials, &picks);
    exploration->is_batch_a_lesson = !has_lead;
    campaign_offer(campaign, &picks);
    candidates_free(&picks);
    return has_lead;
}

static void choose(Campaign *campaign, size_t most, void *context) {
    (void)context;
    campaign->exploration->is_batch_a_lesson = true;
    if (uses_path(campaign->exploration) && follow_path(campaign))
        return;
    size_t tried = campaign->exploration->trials.all.count;
    size_t first = campaign->exploration->target_error > 0 ? FIRST_BATCH_FOR_ACCURACY : FIRST_BATCH;
    size_t batch = campaign_batch(campaign, tried < first ? first - tried : max_u64(1, tried / GROWTH), most);
    const Surrogate *model = tried < first ? NULL : campaign_steering(campaign);
    Candidates picks = {0};
    if (model) {
        pick_promising(campaign, model, searching_part(campaign, batch), &picks);
        campaign->exploration->is_batch_a_lesson = picks.all.count < batch;
        size_t learning = (batch - picks.all.count) / 2;
        if (learning && model->rows * 2 > tried)
            pick_doubtful(campaign, model, learning, &picks);
    }
    campaign_offer(campaign, &picks);
    campaign_offer_fair(campaign, batch - picks.all.count);
    candidates_free(&picks);
}

void bayesian_search(Exploration *exploration) {
    Strategy strategy = {.kind = REGRESSOR_AUTO, .steering_kind = REGRESSOR_GP, .choose = choose};
    exploration->evaluator->traces |= uses_path(exploration);
    exploration->evaluator->may_stop_early = exploration->target_error <= 0;
    exploration->is_batch_a_lesson = true;
    campaign_run(exploration, &strategy);
}
