#include "study/surrogate/campaign.h"

#include "base/numbers.h"
#include "study/surrogate/baselines.h"
#include "study/surrogate/model_report.h"
#include "study/surrogate/unfinished_batch.h"

#include <math.h>

enum {
    FEWEST_FAIR_TO_STOP = 30, /* with fewer, an estimate too often falls below the target by luck */
    MOST_RECOMMENDED = 5,
    MOST_RECOMMENDED_FOR_A_FRONT = 50,
    RECOMMENDING_BREADTH = 1024,
    FALLBACK_BATCH = 16,
};

static size_t trial_count(const Campaign *campaign) {
    return campaign->exploration->trials.all.count;
}

static bool report_screening(void *context, double fraction) {
    Exploration *exploration = context;
    Progress progress = exploration->progress;
    double explored = (double)exploration->trials.all.count / fmax((double)exploration->budget, 1);
    if (progress.report && !progress.report(progress.context, explored > 0 ? explored : fraction))
        exploration->ending = END_INTERRUPTED;
    return exploration->ending < END_INTERRUPTED;
}

/* False if the search must stop. */
static bool screen_trials(Exploration *exploration) {
    if (!exploration->baselines)
        return true;
    if (exploration->ending < END_INTERRUPTED &&
        !baselines_catch_up(exploration->baselines, &exploration->trials,
                            (Progress){.report = report_screening, .context = exploration}, exploration->error))
        exploration->ending = END_FAILED;
    return exploration->ending < END_INTERRUPTED;
}

static void report_screen(const Baselines *baselines, Findings *findings) {
    size_t failed;
    size_t count = baselines_count(baselines, &failed);
    char text[QUANTITY_TEXT];
    findings_set(findings, "screened", json_integer((json_int_t)count));
    findings_remark(findings, "Screened", format_text("%s designs with corecast itself", format_grouped(count, text)));
    if (failed)
        findings_remark(
            findings, "",
            format_text("which refused %s of them; exporting STUDY.screen says why", format_grouped(failed, text)));
}

static Surrogate *fit(Campaign *campaign, RegressorKind kind, bool is_quick) {
    Exploration *exploration = campaign->exploration;
    if (!screen_trials(exploration))
        return NULL;
    SurrogateData lesson = {
        .kind = kind,
        .coding = &campaign->coding,
        .trials = &exploration->trials,
        .fair = &campaign->fair,
        .seed = exploration->seed,
        .threads = exploration->threads,
        .is_quick = is_quick,
        .earlier = is_quick ? campaign->steering : NULL,
    };
    Error too_few;
    return surrogate_fit(&lesson, &too_few);
}

const Surrogate *campaign_steering(Campaign *campaign) {
    const Strategy *strategy = campaign->strategy;
    if (strategy->steering_kind == strategy->kind && campaign->checked_trials == trial_count(campaign))
        return campaign->checked;
    if (campaign->steering_trials != trial_count(campaign)) {
        Surrogate *fresh = fit(campaign, strategy->steering_kind, true);
        surrogate_free(campaign->steering);
        campaign->steering = fresh;
        campaign->steering_trials = trial_count(campaign);
    }
    return campaign->steering;
}

/* It starts from no earlier fit, so that `ask` comes to the same model from the study alone. */
static const Surrogate *checked_model(Campaign *campaign) {
    if (campaign->checked_trials != trial_count(campaign)) {
        fair_sample_catch_up(&campaign->fair, &campaign->exploration->trials);
        surrogate_free(campaign->checked);
        campaign->checked = fit(campaign, campaign->strategy->kind, false);
        campaign->checked_trials = trial_count(campaign);
    }
    return campaign->checked;
}

const Candidates *campaign_pool(Campaign *campaign, size_t count) {
    candidates_draw_on(&campaign->pool, campaign->coding.space, count, &campaign->pool_order);
    return &campaign->pool;
}

Acquisition campaign_acquisition(Campaign *campaign, const Surrogate *model, Aim aim, size_t breadth) {
    return (Acquisition){
        .surrogate = model,
        .trials = &campaign->exploration->trials,
        .pool = campaign_pool(campaign, trial_count(campaign) + 2 * breadth),
        .breadth = breadth,
        .memo = &campaign->memo,
        .random = &campaign->random,
        .aim = aim,
    };
}

size_t campaign_batch(const Campaign *campaign, size_t usual, size_t most) {
    return min_u64(campaign->exploration->batch_size ? campaign->exploration->batch_size : usual, most);
}

size_t campaign_part(const Campaign *campaign, size_t batch, size_t part) {
    return (trial_count(campaign) + batch) / part - trial_count(campaign) / part;
}

void campaign_offer(Campaign *campaign, const Candidates *picks) {
    for (size_t i = 0; i < picks->all.count && campaign->exploration->ending == END_NONE; i++)
        exploration_offer(campaign->exploration, picks->all.items[i]);
}

void campaign_offer_fair(Campaign *campaign, size_t count) {
    fair_sample_offer(&campaign->fair, campaign->exploration, count);
}

static bool meets_target(const Campaign *campaign, const Surrogate *model) {
    return model && model->fair_rows >= FEWEST_FAIR_TO_STOP &&
           surrogate_error(model) <= campaign->exploration->target_error;
}

/* Errors seldom fall faster than the trials grow, which tells how long the next check can wait. */
static bool is_accurate(Campaign *campaign) {
    double target = campaign->exploration->target_error;
    if (target <= 0 || campaign->fair.members.count < FEWEST_FAIR_TO_STOP ||
        (trial_count(campaign) < campaign->next_check && !campaign->strategy->checks_every_batch))
        return false;
    const Surrogate *model = checked_model(campaign);
    if (meets_target(campaign, model))
        return true;
    double growth = model ? fmin(fmax(sqrt(surrogate_error(model) / target), 1.1), 2) : 1;
    campaign->next_check = (size_t)(growth * (double)trial_count(campaign));
    return false;
}

/* The end of the budget is kept for the recommended designs. */
static size_t reserve_of(const Exploration *exploration) {
    bool has_front = exploration->space->objectives.count > 1;
    return min_u64(exploration->budget / 10, has_front ? MOST_RECOMMENDED_FOR_A_FRONT : MOST_RECOMMENDED);
}

/* Gives false if the space has nothing left. */
static bool run_batch(Campaign *campaign, size_t most) {
    Exploration *exploration = campaign->exploration;
    uint64_t room = exploration_room(exploration);
    campaign->strategy->choose(campaign, most, campaign->strategy->context);
    if (exploration_room(exploration) == room)
        campaign_offer_fair(campaign, campaign_batch(campaign, FALLBACK_BATCH, most));
    evaluate_noted_batch(exploration);
    return exploration_room(exploration) < room;
}

static void check_recommended(Campaign *campaign, size_t count) {
    Exploration *exploration = campaign->exploration;
    const Surrogate *model = count ? campaign_steering(campaign) : NULL;
    if (!model)
        return;
    Candidates picks = {0};
    Acquisition prospecting = campaign_acquisition(campaign, model, AIM_PREDICTED, RECOMMENDING_BREADTH);
    prospect(&prospecting, count, &picks);
    campaign_offer(campaign, &picks);
    evaluate_noted_batch(exploration);
    findings_set(&exploration->findings, "recommended", recommended_to_json(model, &picks, &exploration->trials));
    candidates_free(&picks);
}

/* The recommended designs teach the model too, and may take its error over the target again. */
static void run_until_done(Campaign *campaign) {
    Exploration *exploration = campaign->exploration;
    size_t reserve = reserve_of(exploration);
    finish_noted_batch(exploration);
    fair_sample_catch_up(&campaign->fair, &exploration->trials);
    bool has_more = true;
    bool has_recommended = false;
    while (exploration->ending == END_NONE && has_more) {
        uint64_t room = exploration_room(exploration);
        bool is_done = is_accurate(campaign);
        if (has_recommended && is_done) {
            exploration->ending = END_ACCURATE;
        } else if (!has_recommended && (is_done || room <= reserve)) {
            check_recommended(campaign, min_u64(room, reserve));
            has_recommended = true;
        } else if (room) {
            has_more = run_batch(campaign, room > reserve ? room - reserve : room);
            has_recommended = room <= reserve;
        } else {
            fair_sample_catch_up(&campaign->fair, &exploration->trials);
            exploration->ending = campaign->fair.is_whole_space && trial_count(campaign) ? END_EXHAUSTED : END_BUDGET;
        }
    }
}

static void report(Campaign *campaign) {
    Exploration *exploration = campaign->exploration;
    const Surrogate *model = exploration->ending < END_INTERRUPTED ? checked_model(campaign) : NULL;
    if (!model)
        return;
    if (exploration->ending == END_BUDGET && exploration->target_error > 0 && meets_target(campaign, model))
        exploration->ending = END_ACCURATE;
    report_model(model, &exploration->findings);
}

void campaign_run(Exploration *exploration, const Strategy *strategy) {
    Campaign campaign = {
        .exploration = exploration,
        .strategy = strategy,
        .coding = coding_new(exploration->space, exploration->baselines),
        .fair = fair_sample_new(exploration->space, exploration->seed),
        /* Not the fair sample's, whose first designs are soon tried. */
        .pool_order = random_order(exploration->space, hash_mix(~exploration->seed)),
        .random = {hash_mix(exploration->seed + hash_mix(exploration->trials.all.count))},
    };
    if (screen_trials(exploration))
        run_until_done(&campaign);
    report(&campaign);
    if (exploration->baselines)
        report_screen(exploration->baselines, &exploration->findings);
    surrogate_free(campaign.steering);
    surrogate_free(campaign.checked);
    candidates_free(&campaign.pool);
    memo_free(&campaign.memo);
    fair_sample_free(&campaign.fair);
    coding_free(&campaign.coding);
}
