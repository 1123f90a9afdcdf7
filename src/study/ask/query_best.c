#include "base/numbers.h"
#include "study/ask/answers.h"
#include "study/method.h"
#include "study/surrogate/incumbents.h"
#include "study/surrogate/model_report.h"
#include "study/surrogate/predicted_design.h"

enum { USUAL_CHECKS = 5 };

typedef struct {
    Exploration exploration;
    Query *query;
    const Candidates *picks;
} Check;

/* The exploration has raced the study's designs for the question by now, which may have changed any result. */
static void evaluate_picks(Exploration *exploration) {
    Check *check = (Check *)exploration;
    const Candidates *picks = check->picks;
    exploration->settings.budget = exploration->result.resumed + picks->all.count;
    exploration_conclude_race(exploration);
    for (size_t i = 0; i < picks->all.count && exploration->result.ending == END_NONE; i++)
        exploration_offer(exploration, picks->all.items[i]);
    exploration_evaluate(exploration);
    for (size_t i = 0; i < exploration->trials.all.count; i++) {
        const Trial *trial = exploration->trials.all.items[i];
        trials_put(&check->query->trials, trial_new(&trial->design, &(Outcome){trial->has_failed ? "failed" : NULL,
                                                                               .metrics = trial->metrics}));
    }
    if (exploration->result.ending < END_INTERRUPTED)
        check->query->undecided = 0;
}

static bool simulate(Query *query, const Candidates *picks, Progress progress, Error *error) {
    static const Method method = {.name = "ask", .reads_trials = true, .search = evaluate_picks};
    Evaluator *evaluator = setup_open_evaluator(&query->setup, &query->studied, error);
    if (!evaluator)
        return false;
    Store *store = store_open_to_write(query->path, &query->studied, &evaluator->facts, error);
    Check check = {{&query->space, evaluator, store, {.method = &method}, .progress = progress}, query, picks};
    bool is_done = store && exploration_run(&check.exploration, error);
    findings_free(&check.exploration.result.findings);
    if (store)
        store_close(store);
    evaluator->close(evaluator);
    return is_done;
}

static json_t *best_simulated(const Query *query, const TrialList *trials, size_t top) {
    TrialList best = query->space.goal.objectives.count > 1 ? front_of(trials) : top_trials(trials, top);
    const Design **designs = allocate(best.count, sizeof(Design *));
    for (size_t i = 0; i < best.count; i++)
        designs[i] = &best.items[i]->design;
    json_t *list = answer_designs(query, designs, best.count);
    free(designs);
    free(best.items);
    return list;
}

/* Keeps the picks that are untried, and predicted to improve on the trials. */
static json_t *predicted_improvements(const Query *query, const TrialList *trials, const Candidates *picks) {
    Incumbents *incumbents = incumbents_new(&query->space, trials, query->seed);
    for (size_t i = 0; i < trials->count; i++)
        if (trials->items[i]->is_feasible)
            incumbents_add(incumbents, trials->items[i]->costs);
    double *values = surrogate_values(query->surrogate, candidates_designs(picks), picks->all.count);
    PredictedDesign predicted = predicted_design_new(&query->space, &query->surrogate->unknowns);
    Candidates better = {.trials = &query->trials};
    for (size_t i = 0; i < picks->all.count; i++) {
        predicted_design_take(&predicted, picks->all.items[i]);
        if (predicted_design_evaluate(&predicted, values + i * surrogate_metric_count(query->surrogate)) &&
            incumbents_gain(incumbents, predicted.costs) > 0)
            candidates_add_allowed(&better, picks->all.items[i]);
    }
    json_t *list = answer_designs(query, candidates_designs(&better), better.all.count);
    candidates_free(&better);
    predicted_design_free(&predicted);
    free(values);
    incumbents_free(incumbents);
    return list;
}

size_t query_usual_checks(const Query *query) {
    return setup_runs_code(&query->setup, &query->studied) ? 0 : USUAL_CHECKS;
}

json_t *query_best(Query *query, size_t checks, size_t top, Progress progress) {
    Candidates picks = {0};
    answer_recommend(query, checks + top, &picks);
    Candidates checked = {0};
    for (size_t i = 0; i < min_u64(checks, picks.all.count); i++)
        candidates_add_allowed(&checked, picks.all.items[i]);
    Error error;
    if ((checked.all.count || (checks && query->undecided)) && !simulate(query, &checked, progress, &error))
        warning("the model's recommendations could not be simulated: %s", error.message);
    query_warn_of_undecided(query);
    TrialList trials = trial_list(&query->trials);
    json_t *answer = answer_new(query, "best");
    json_object_set_new(answer, "recommended", recommended_to_json(query->surrogate, &checked, &query->trials));
    json_object_set_new(answer, "designs", best_simulated(query, &trials, top));
    json_object_set_new(answer, "promising", predicted_improvements(query, &trials, &picks));
    free(trials.items);
    candidates_free(&checked);
    candidates_free(&picks);
    return answer;
}
