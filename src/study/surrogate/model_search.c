#include "study/surrogate/model_search.h"

#include "base/numbers.h"
#include "study/exploration.h"
#include "study/surrogate/baselines.h"
#include "study/surrogate/model_report.h"

#include <math.h>

enum {
    FEWEST_FAIR_TO_STOP = 30, /* with fewer, an estimate too often falls below the target by luck */
    MOST_RECOMMENDED = 5,
    MOST_RECOMMENDED_FOR_A_FRONT = 50,
    RECOMMENDING_BREADTH = 1024,
    FALLBACK_BATCH = 16,
};

static size_t trial_count(const ModelSearch *search) {
    return search->exploration->trials.all.count;
}

static bool report_screening(void *context, double fraction) {
    Exploration *exploration = context;
    Progress progress = exploration->progress;
    double explored = (double)exploration->trials.all.count / fmax((double)exploration->settings.budget, 1);
    if (progress.report && !progress.report(progress.context, explored > 0 ? explored : fraction))
        exploration->result.ending = END_INTERRUPTED;
    return exploration->result.ending < END_INTERRUPTED;
}

/* False if the search must stop. */
static bool screen_trials(Exploration *exploration) {
    if (!exploration->baselines)
        return true;
    if (exploration->result.ending < END_INTERRUPTED &&
        !baselines_catch_up(exploration->baselines, &exploration->trials,
                            (Progress){.report = report_screening, .context = exploration}, exploration->error))
        exploration->result.ending = END_FAILED;
    return exploration->result.ending < END_INTERRUPTED;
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

static Surrogate *fit(ModelSearch *search, RegressorKind kind, bool is_quick) {
    Exploration *exploration = search->exploration;
    if (!screen_trials(exploration))
        return NULL;
    SurrogateData data = {
        .kind = kind,
        .coding = &search->coding,
        .trials = &exploration->trials,
        .fair = &search->fair,
        .seed = exploration->settings.seed,
        .threads = exploration->settings.threads,
        .is_quick = is_quick,
        .earlier = is_quick ? search->quick : NULL,
    };
    Error too_few;
    return surrogate_fit(&data, &too_few);
}

const Surrogate *model_search_quick_model(ModelSearch *search) {
    const Strategy *strategy = search->strategy;
    if (strategy->quick_kind == strategy->kind && search->checked_trials == trial_count(search))
        return search->checked;
    if (search->quick_trials != trial_count(search)) {
        Surrogate *fresh = fit(search, strategy->quick_kind, true);
        surrogate_free(search->quick);
        search->quick = fresh;
        search->quick_trials = trial_count(search);
    }
    return search->quick;
}

/* The model that is reported. Its fit starts from no earlier one, so that `ask` comes to the same model from the study
 * alone. */
static const Surrogate *checked_model(ModelSearch *search) {
    if (search->checked_trials != trial_count(search)) {
        fair_sample_catch_up(&search->fair, &search->exploration->trials);
        surrogate_free(search->checked);
        search->checked = fit(search, search->strategy->kind, false);
        search->checked_trials = trial_count(search);
    }
    return search->checked;
}

const Candidates *model_search_pool(ModelSearch *search, size_t count) {
    candidates_draw_on(&search->pool, search->coding.space, count, &search->pool_order);
    return &search->pool;
}

Acquisition model_search_acquisition(ModelSearch *search, const Surrogate *model, AcquisitionKind kind,
                                     size_t breadth) {
    return (Acquisition){
        .surrogate = model,
        .trials = &search->exploration->trials,
        .pool = model_search_pool(search, trial_count(search) + 2 * breadth),
        .breadth = breadth,
        .memo = &search->memo,
        .random = &search->random,
        .kind = kind,
    };
}

size_t model_search_batch(const ModelSearch *search, size_t usual, size_t most) {
    return min_u64(search->exploration->settings.batch_size ? search->exploration->settings.batch_size : usual, most);
}

size_t model_search_part(const ModelSearch *search, size_t batch, size_t part) {
    return (trial_count(search) + batch) / part - trial_count(search) / part;
}

void model_search_offer(ModelSearch *search, const Candidates *picks) {
    for (size_t i = 0; i < picks->all.count && search->exploration->result.ending == END_NONE; i++)
        exploration_offer(search->exploration, picks->all.items[i]);
}

void model_search_offer_fair(ModelSearch *search, size_t count) {
    fair_sample_offer(&search->fair, search->exploration, count);
}

static bool meets_target(const ModelSearch *search, const Surrogate *model) {
    return model && model->fair_rows >= FEWEST_FAIR_TO_STOP &&
           surrogate_error(model) <= search->exploration->settings.target_error;
}

/* Errors seldom fall faster than the trials grow, which tells how long the next check can wait. */
static bool is_accurate(ModelSearch *search) {
    double target = search->exploration->settings.target_error;
    if (target <= 0 || search->fair.members.count < FEWEST_FAIR_TO_STOP ||
        (trial_count(search) < search->next_check && !search->strategy->checks_every_batch))
        return false;
    const Surrogate *model = checked_model(search);
    if (meets_target(search, model))
        return true;
    double growth = model ? fmin(fmax(sqrt(surrogate_error(model) / target), 1.1), 2) : 1;
    search->next_check = (size_t)(growth * (double)trial_count(search));
    return false;
}

/* The end of the budget is kept for the recommended designs. */
static size_t reserve_of(const Exploration *exploration) {
    bool has_front = exploration->space->goal.objectives.count > 1;
    return min_u64(exploration->settings.budget / 10, has_front ? MOST_RECOMMENDED_FOR_A_FRONT : MOST_RECOMMENDED);
}

/* Gives false if the space has nothing left. */
static bool run_batch(ModelSearch *search, size_t most) {
    Exploration *exploration = search->exploration;
    uint64_t room = exploration_room(exploration);
    search->strategy->choose(search, most, search->strategy->context);
    if (exploration_room(exploration) == room)
        model_search_offer_fair(search, model_search_batch(search, FALLBACK_BATCH, most));
    exploration_evaluate_noted(exploration);
    return exploration_room(exploration) < room;
}

static void check_recommended(ModelSearch *search, size_t count) {
    Exploration *exploration = search->exploration;
    const Surrogate *model = count ? model_search_quick_model(search) : NULL;
    if (!model)
        return;
    Candidates picks = {0};
    Acquisition acquisition = model_search_acquisition(search, model, ACQUIRE_BY_PREDICTION, RECOMMENDING_BREADTH);
    acquire(&acquisition, count, &picks);
    model_search_offer(search, &picks);
    exploration_evaluate_noted(exploration);
    findings_set(&exploration->result.findings, "recommended",
                 recommended_to_json(model, &picks, &exploration->trials));
    candidates_free(&picks);
}

/* The recommended designs teach the model too, and may take its error over the target again. */
static void run_until_done(ModelSearch *search) {
    Exploration *exploration = search->exploration;
    size_t reserve = reserve_of(exploration);
    exploration_finish_noted(exploration);
    fair_sample_catch_up(&search->fair, &exploration->trials);
    bool has_more = true;
    bool has_recommended = false;
    while (exploration->result.ending == END_NONE && has_more) {
        uint64_t room = exploration_room(exploration);
        bool is_done = is_accurate(search);
        if (has_recommended && is_done) {
            exploration->result.ending = END_ACCURATE;
        } else if (!has_recommended && (is_done || room <= reserve)) {
            check_recommended(search, min_u64(room, reserve));
            has_recommended = true;
        } else if (room) {
            has_more = run_batch(search, room > reserve ? room - reserve : room);
            has_recommended = room <= reserve;
        } else {
            fair_sample_catch_up(&search->fair, &exploration->trials);
            exploration->result.ending =
                search->fair.is_whole_space && trial_count(search) ? END_EXHAUSTED : END_BUDGET;
        }
    }
}

static void report(ModelSearch *search) {
    Exploration *exploration = search->exploration;
    const Surrogate *model = exploration->result.ending < END_INTERRUPTED ? checked_model(search) : NULL;
    if (!model)
        return;
    if (exploration->result.ending == END_BUDGET && exploration->settings.target_error > 0 &&
        meets_target(search, model))
        exploration->result.ending = END_ACCURATE;
    report_model(model, &exploration->result.findings);
}

void model_search_run(Exploration *exploration, const Strategy *strategy) {
    ModelSearch search = {
        .exploration = exploration,
        .strategy = strategy,
        .coding = coding_new(exploration->space, exploration->baselines),
        .fair = fair_sample_new(exploration->space, exploration->settings.seed),
        /* Not the fair sample's, whose first designs are soon tried. */
        .pool_order = random_order(exploration->space, hash_mix(~exploration->settings.seed)),
        .random = {hash_mix(exploration->settings.seed + hash_mix(exploration->trials.all.count))},
    };
    if (screen_trials(exploration))
        run_until_done(&search);
    report(&search);
    if (exploration->baselines)
        report_screen(exploration->baselines, &exploration->result.findings);
    surrogate_free(search.quick);
    surrogate_free(search.checked);
    candidates_free(&search.pool);
    memo_free(&search.memo);
    fair_sample_free(&search.fair);
    coding_free(&search.coding);
}
