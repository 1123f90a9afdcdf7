#include "study/racing/race.h"

#include "simulation/sampling/paired.h"
#include "study/racing/entrants.h"
#include "study/surrogate/incumbents.h"

#include <math.h>
#include <string.h>

static const char GOAL_NOTE[] = "objectives and constraints";
static const char RACE_NOTE[] = "race";
/* A design that could win by no more than this part of the sampling error is not worth more samples. */
static const double NEGLIGIBLE = 0.25;
/* The samples that give a CPI may be too few to find the best of close designs to within that. The full samples of all
 * workloads together then rise to so many, which lets the brief ones double three times. */
enum { CLOSE_RACE_SAMPLES = 8 * FIRST_BRIEF_SAMPLES };
/* A finished design that lost is still an anchor, from which those like it are judged closely. So many serve, and it
 * is worth finishing one for that alone once so many contenders are left. */
enum { MOST_LOSING_ANCHORS = 16, CONTENDERS_FOR_AN_ANCHOR = 8 };

struct Race {
    Revision *revision;
    bool is_loaded;
    Entrants entrants;
    size_t *full_samples; /* of each workload: the most that any result has */
    TrialList finalists;  /* the finished designs that no other beats */
    ARRAY(const Design *) anchors;

    /* The note. */
    json_int_t round;         /* the latest, counted over the study's life */
    json_int_t brief_samples; /* of that round; 0 if the race is over */
    json_int_t size;
    bool keeps_samples;
    json_int_t judged_samples; /* the sum of `full_samples` when designs last dropped out */
    json_t *finishing;         /* the names of the designs that the round finishes */
    json_t *judges;            /* those of the finalists when designs last dropped out */
};

static const Space *space_of(const Race *race) {
    return race->revision->space;
}

static Entrant *entrant_of(const Trial *trial) {
    return (Entrant *)trial;
}

bool race_is_possible(const Race *race) {
    return race->revision->evaluator->can_race && !goal_reads_critical_path(space_of(race));
}

uint64_t race_last_size(const Race *race) {
    return (uint64_t)race->size;
}

/* The notes. */

/* To be freed. */
static char *describe_goal(const Space *space) {
    json_t *lines = json_array();
    for (const Objective *goal = space->goal.objectives.items;
         goal < space->goal.objectives.items + space->goal.objectives.count; goal++)
        json_array_append_new(lines,
                              json_pack("{ss}", goal->is_maximized ? "maximize" : "minimize", goal->expression.text));
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        json_array_append_new(lines, json_string(space->goal.constraints.items[i].expression.text));
    char *text = json_dumps(lines, JSON_COMPACT);
    json_decref(lines);
    return text;
}

bool race_was_for(Store *store, const Space *space, bool *was_for, Error *error) {
    char *goal = describe_goal(space);
    char *last = NULL;
    bool is_read = store_get_note(store, GOAL_NOTE, &last, error);
    *was_for = last && strcmp(goal, last) == 0;
    free(last);
    free(goal);
    return is_read;
}

bool race_left_undecided(const Metrics *metrics, bool was_for_goal) {
    return metrics_get(metrics, was_for_goal ? CONTENDING : STOPPED_EARLY) > 0;
}

static bool note_goal(const Race *race, Error *error) {
    char *goal = describe_goal(space_of(race));
    bool is_noted = store_put_note(race->revision->store, GOAL_NOTE, goal, error);
    free(goal);
    return is_noted;
}

/* It is committed with the next results. */
static bool write_note(const Race *race, Error *error) {
    json_t *note = json_pack("{sb sI sI sI sI sO sO}", "keeps_samples", race->keeps_samples, "round", race->round,
                             "brief_samples", race->brief_samples, "size", race->size, "judged_samples",
                             race->judged_samples, "finishing", race->finishing, "judges", race->judges);
    char *text = json_dumps(note, JSON_COMPACT);
    Store *store = race->revision->store;
    bool is_noted = store_begin(store, error) && store_put_note(store, RACE_NOTE, text, error);
    free(text);
    json_decref(note);
    return is_noted;
}

static bool read_note(Race *race, Error *error) {
    char *text;
    if (!store_get_note(race->revision->store, RACE_NOTE, &text, error))
        return false;
    json_t *note = text ? json_loads(text, 0, NULL) : NULL;
    race->keeps_samples = json_is_true(json_object_get(note, "keeps_samples"));
    race->round = json_integer_value(json_object_get(note, "round"));
    race->brief_samples = json_integer_value(json_object_get(note, "brief_samples"));
    race->size = json_integer_value(json_object_get(note, "size"));
    race->judged_samples = json_integer_value(json_object_get(note, "judged_samples"));
    json_array_extend(race->finishing, json_object_get(note, "finishing"));
    json_array_extend(race->judges, json_object_get(note, "judges"));
    json_decref(note);
    free(text);
    return true;
}

static void set_names(json_t *names, const TrialList *trials) {
    json_array_clear(names);
    for (size_t i = 0; i < trials->count; i++)
        json_array_append_new(names, json_integer((json_int_t)entrant_of(trials->items[i])->name));
}

static Map map_of_names(const json_t *names) {
    Map map = {0};
    for (size_t i = 0; i < json_array_size(names); i++)
        map_put(&map, (uint64_t)json_integer_value(json_array_get(names, i)), 1);
    return map;
}

/* Who is where. */

static void count_samples(Race *race, const Metrics *metrics) {
    for (size_t i = 0; i < space_of(race)->evaluation.workloads.count; i++)
        race->full_samples[i] = max_u64(race->full_samples[i], samples_in(space_of(race), metrics, i));
}

static void take_in(Race *race, uint64_t position, const Design *design, const Outcome *outcome) {
    entrants_put(&race->entrants, position, design, outcome);
    if (!(metrics_get(&outcome->metrics, STOPPED_EARLY) > 0))
        count_samples(race, &outcome->metrics);
}

static json_int_t sum_of_full_samples(const Race *race) {
    size_t sum = 0;
    for (size_t i = 0; i < space_of(race)->evaluation.workloads.count; i++)
        sum += race->full_samples[i];
    return (json_int_t)sum;
}

static bool is_finished(const Entrant *entrant) {
    return !entrant->is_stopped;
}

static bool is_contending(const Entrant *entrant) {
    return entrant->next_round;
}

/* Free its items. */
static TrialList select_entrants(Race *race, bool (*is_wanted)(const Entrant *entrant)) {
    entrants_sort(&race->entrants);
    TrialList list = {0};
    for (size_t i = 0; i < race->entrants.all.count; i++)
        if (is_wanted(race->entrants.all.items[i]))
            *ARRAY_ADD(list) = &race->entrants.all.items[i]->trial;
    return list;
}

static int by_first_cost(const void *first, const void *second) {
    const Entrant *a = entrant_of(*(const Trial *const *)first);
    const Entrant *b = entrant_of(*(const Trial *const *)second);
    if (a->trial.costs[0] != b->trial.costs[0])
        return a->trial.costs[0] < b->trial.costs[0] ? -1 : 1;
    return (a->position > b->position) - (a->position < b->position);
}

static bool may_anchor(const Entrant *entrant) {
    return is_finished(entrant) && entrant->is_raced && isfinite(entrant->trial.costs[0]);
}

static void find_finalists(Race *race) {
    TrialList finished = select_entrants(race, is_finished);
    free(race->finalists.items);
    race->finalists = front_of(&finished);
    free(finished.items);
    Map is_finalist = {0};
    race->anchors.count = 0;
    for (size_t i = 0; i < race->finalists.count; i++) {
        *ARRAY_ADD(race->anchors) = &race->finalists.items[i]->design;
        map_put(&is_finalist, entrant_of(race->finalists.items[i])->name, 1);
    }
    TrialList others = select_entrants(race, may_anchor);
    if (others.count)
        qsort(others.items, others.count, sizeof *others.items, by_first_cost);
    for (size_t i = 0; i < others.count && race->anchors.count < race->finalists.count + MOST_LOSING_ANCHORS; i++)
        if (!map_get(&is_finalist, entrant_of(others.items[i])->name))
            *ARRAY_ADD(race->anchors) = &others.items[i]->design;
    free(others.items);
    map_free(&is_finalist);
}

/* Whether some finalist is no worse than the estimated costs, and at most negligibly worse than the best ones. The
 * first may be NULL. */
static bool is_beaten(const Race *race, const double *estimated, const double *best) {
    double slack = NEGLIGIBLE * race->revision->evaluator->sampling_error;
    for (size_t i = 0; i < race->finalists.count; i++) {
        const double *costs = race->finalists.items[i]->costs;
        bool beats = true;
        for (size_t goal = 0; beats && goal < space_of(race)->goal.objectives.count; goal++)
            beats = !(estimated && estimated[goal] < costs[goal]) &&
                    !(best[goal] < costs[goal] - slack * fabs(costs[goal]));
        if (beats)
            return true;
    }
    return false;
}

/* Reading the study. */

typedef struct {
    Race *race;
    Design design;
    bool reopens;
    bool has_failed;
    Error *error;
} Loading;

static Metrics with_verdict(const Metrics *metrics, bool is_stopped, uint64_t next_round) {
    Metrics marked = metrics_copy(metrics);
    metrics_set(&marked, STOPPED_EARLY, is_stopped);
    metrics_set(&marked, CONTENDING, (double)next_round);
    return marked;
}

/* Designs outside the space are reopened too, since they may come back. */
static void load_result(void *context, const StoredResult *result) {
    Loading *loading = context;
    Race *race = loading->race;
    Outcome outcome = result->outcome;
    bool reopens = loading->reopens && metrics_get(&outcome.metrics, STOPPED_EARLY) > 0;
    if (reopens) {
        outcome.metrics = with_verdict(&outcome.metrics, true, 1);
        loading->has_failed =
            loading->has_failed || !store_replace_by_key(race->revision->store, result->key, &outcome, loading->error);
    }
    if (design_from_json(&loading->design, result->design) && !design_broken_constraint(&loading->design, NULL))
        take_in(race, result->position, &loading->design, &outcome);
    else if (!(metrics_get(&outcome.metrics, STOPPED_EARLY) > 0))
        count_samples(race, &outcome.metrics);
    if (reopens)
        metrics_free(&outcome.metrics);
}

static bool load(Race *race, bool reopens, Error *error) {
    Loading loading = {race, design_create(space_of(race)), reopens, .error = error};
    bool is_loaded = store_each(race->revision->store, load_result, &loading, error) && !loading.has_failed;
    design_free(&loading.design);
    race->is_loaded = true;
    race->revision->evaluator->least_samples = race->full_samples;
    find_finalists(race);
    return is_loaded;
}

static bool are_judges_present(Race *race) {
    Map judges = map_of_names(race->judges);
    size_t present = 0;
    for (size_t i = 0; i < race->entrants.all.count; i++)
        present += is_finished(race->entrants.all.items[i]) && map_get(&judges, race->entrants.all.items[i]->name);
    bool are_all = present == judges.count;
    map_free(&judges);
    return are_all;
}

/* More samples move every finished result a little, so those that were estimated from them must follow. */
static bool reopen_if_outdated(Race *race, bool is_new_goal, Error *error) {
    bool has_more_samples = race->judged_samples && race->judged_samples != sum_of_full_samples(race);
    if (!is_new_goal && !has_more_samples && are_judges_present(race))
        return true;
    json_array_clear(race->judges);
    race->judged_samples = race->brief_samples = 0;
    return store_begin(race->revision->store, error) && load(race, true, error) && race_begin(race, false, error);
}

Race *race_open(Revision *revision, Error *error) {
    Race *race = allocate(1, sizeof *race);
    *race = (Race){revision, .full_samples = allocate(revision->space->evaluation.workloads.count + 1, sizeof(size_t)),
                   .finishing = json_array(), .judges = json_array()};
    if (revision->space->evaluation.kind != EVALUATOR_BUILT_IN)
        return race;
    const Names *metrics = store_metrics(revision->store);
    bool has_raced = names_find(metrics, STOPPED_EARLY, 0) < metrics->count;
    bool is_same_goal;
    if (race_was_for(revision->store, revision->space, &is_same_goal, error) && read_note(race, error) &&
        (!has_raced || (load(race, false, error) && reopen_if_outdated(race, !is_same_goal, error))) &&
        (is_same_goal || note_goal(race, error)))
        return race;
    race_close(race);
    return NULL;
}

void race_close(Race *race) {
    if (!race)
        return;
    race->revision->evaluator->least_samples = NULL;
    entrants_free(&race->entrants);
    free(race->full_samples);
    free(race->finalists.items);
    free(race->anchors.items);
    json_decref(race->finishing);
    json_decref(race->judges);
    free(race);
}

/* Entering. */

static Effort brief_effort(const Race *race, size_t samples) {
    return (Effort){race->anchors.items, race->anchors.count, .anchors_on_base = true, .brief_samples = samples};
}

bool race_first_look(Race *race, Effort *effort, Error *error) {
    if (!race->is_loaded && !load(race, false, error))
        return false;
    *effort = brief_effort(race, FIRST_BRIEF_SAMPLES);
    return true;
}

Metrics race_enter(Race *race, uint64_t position, const Design *design, const Outcome *outcome) {
    Outcome entered = *outcome;
    if (!outcome->failure)
        entered.metrics = with_verdict(&outcome->metrics, outcome->is_brief, outcome->is_brief);
    take_in(race, position, design, &entered);
    return entered.metrics;
}

/* Rounds. */

static bool may_win(const Race *race, const Design *design, const Outcome *outcome) {
    if (!outcome->extremes)
        return true;
    size_t count = space_of(race)->goal.objectives.count;
    Trial estimated = {*design, .costs = allocate(2 * count, sizeof(double))};
    double *best = estimated.costs + count;
    trial_judge(&estimated, outcome);
    bool may =
        find_best_case(design, outcome, best) && !is_beaten(race, estimated.is_feasible ? estimated.costs : NULL, best);
    free(estimated.costs);
    return may;
}

static Metrics judge(void *context, const Design *design, const Outcome *outcome) {
    Race *race = context;
    Outcome judged = *outcome;
    bool goes_on = outcome->is_brief && may_win(race, design, outcome);
    if (!outcome->failure)
        judged.metrics = with_verdict(&outcome->metrics, outcome->is_brief, goes_on ? (uint64_t)race->round + 1 : 0);
    take_in(race, 0, design, &judged);
    return judged.metrics;
}

/* The batch has copies of the entrants' own designs. */
static void add_to(Reevaluation *batch, const Entrant *entrant) {
    *ARRAY_ADD(batch->designs) = entrant->trial.design;
    batch->traces |= entrant->has_path;
}

static bool lacks_samples(const Race *race, const Entrant *entrant) {
    bool lacks = false;
    for (size_t i = 0; race->revision->evaluator->can_race && i < space_of(race)->evaluation.workloads.count; i++)
        lacks |= entrant->samples[i] && entrant->samples[i] < race->full_samples[i];
    return lacks;
}

static bool finish_chosen(Race *race, Error *error) {
    Map chosen = map_of_names(race->finishing);
    Reevaluation batch = {.judge = judge, .context = race};
    for (size_t i = 0; i < race->entrants.all.count; i++) {
        const Entrant *entrant = race->entrants.all.items[i];
        if (is_finished(entrant) ? lacks_samples(race, entrant) : map_get(&chosen, entrant->name))
            add_to(&batch, entrant);
    }
    map_free(&chosen);
    return reevaluate(race->revision, &batch, error);
}

static bool compare_contenders(Race *race, Error *error) {
    find_finalists(race);
    set_names(race->judges, &race->finalists);
    race->judged_samples = sum_of_full_samples(race);
    if (!write_note(race, error))
        return false;
    Reevaluation batch = {.judge = judge, .context = race};
    if (race_is_possible(race))
        batch.effort = brief_effort(race, (size_t)race->brief_samples);
    for (size_t i = 0; i < race->entrants.all.count; i++) {
        const Entrant *entrant = race->entrants.all.items[i];
        if (is_contending(entrant) && entrant->next_round <= (uint64_t)race->round)
            add_to(&batch, entrant);
    }
    return reevaluate(race->revision, &batch, error);
}

/* The contenders whose estimates no other's beat; if they `must_lead`, only where they clearly beat the finalists. */
static TrialList best_contenders(const Race *race, const TrialList *contenders, bool must_lead) {
    TrialList best = front_of(contenders);
    size_t kept = 0;
    for (size_t i = 0; i < best.count; i++)
        if (!must_lead || !is_beaten(race, NULL, best.items[i]->costs))
            best.items[kept++] = best.items[i];
    best.count = kept;
    return best;
}

/* Whether the brief samples can double without passing the full ones. Until a design is finished, that shows only in
 * results that got fewer than were asked for. */
static bool can_double(const Race *race, const TrialList *contenders) {
    size_t full = 0;
    size_t taken = 0;
    for (size_t i = 0; i < space_of(race)->evaluation.workloads.count; i++) {
        full = max_u64(full, race->full_samples[i]);
        taken = max_u64(taken, entrant_of(contenders->items[0])->samples[i]);
    }
    return full ? 2 * (size_t)race->brief_samples <= full : taken >= (size_t)race->brief_samples;
}

/* Until the brief samples stop doubling, designs are finished at most once for each number of them, since a lead may be
 * only luck. One that does not lead waits for the samples of a close race, or it would lose on too few. */
static void plan_round(Race *race, const TrialList *contenders) {
    bool is_last = !can_double(race, contenders);
    bool wants_anchor = space_of(race)->goal.objectives.count == 1 && contenders->count >= CONTENDERS_FOR_AN_ANCHOR &&
                        sum_of_full_samples(race) >= CLOSE_RACE_SAMPLES;
    TrialList best = {0};
    if (is_last || !json_array_size(race->finishing))
        best = best_contenders(race, contenders, !is_last && !wants_anchor);
    set_names(race->finishing, is_last && !best.count ? contenders : &best);
    if (!json_array_size(race->finishing))
        race->brief_samples *= 2;
    free(best.items);
}

/* Where there are finalists, the first round only brings the contenders up to date with them. */
bool race_begin(Race *race, bool keeps_samples, Error *error) {
    race->keeps_samples = keeps_samples;
    find_finalists(race);
    TrialList contenders = select_entrants(race, is_contending);
    TrialList leaders = race->finalists.count ? (TrialList){0} : front_of(&contenders);
    set_names(race->finishing, &leaders);
    free(leaders.items);
    free(contenders.items);
    race->round++;
    race->brief_samples = FIRST_BRIEF_SAMPLES;
    race->size = (json_int_t)race->entrants.all.count;
    return write_note(race, error);
}

/* Evaluates a finalist again with that effort. If that adds samples, the race starts afresh. */
static bool add_samples(Race *race, const Trial *finalist, Effort effort, Error *error) {
    Reevaluation batch = {.effort = effort, .judge = judge, .context = race};
    add_to(&batch, entrant_of(finalist));
    return reevaluate(race->revision, &batch, error) && reopen_if_outdated(race, false, error);
}

/* For contenders that are still undecided. A front always has some, and too many finalists to afford this. */
static bool add_samples_if_close(Race *race, const TrialList *contenders, Error *error) {
    const Space *space = space_of(race);
    if (race->keeps_samples || can_double(race, contenders) || space->goal.objectives.count > 1 ||
        !race->finalists.count || !entrant_of(race->finalists.items[0])->is_raced ||
        sum_of_full_samples(race) >= CLOSE_RACE_SAMPLES)
        return true;
    Effort effort = {.least_samples = divide_up(CLOSE_RACE_SAMPLES, space->evaluation.workloads.count)};
    return add_samples(race, race->finalists.items[0], effort, error);
}

static bool note_next_round(Race *race, Error *error) {
    json_int_t round = race->round;
    TrialList contenders = select_entrants(race, is_contending);
    bool is_done = !contenders.count || add_samples_if_close(race, &contenders, error);
    if (is_done && race->round == round && !race->revision->is_interrupted) {
        if (contenders.count)
            plan_round(race, &contenders);
        else
            race->brief_samples = 0;
        race->round++;
        is_done = write_note(race, error);
    }
    free(contenders.items);
    return is_done;
}

bool race_run(Race *race, Error *error) {
    bool (*const steps[])(Race *, Error *) = {finish_chosen, compare_contenders, note_next_round};
    entrants_sort(&race->entrants);
    for (size_t step = 0; race->brief_samples && !race->revision->is_interrupted; step++)
        if (!steps[step % COUNT_OF(steps)](race, error))
            return false;
    return true;
}

/* Of the finalists that a race finished and that are not within the error; or NULL. */
static const Entrant *least_certain_finalist(const Race *race) {
    const Entrant *least = NULL;
    for (size_t i = 0; race_is_possible(race) && i < race->finalists.count; i++) {
        const Entrant *entrant = entrant_of(race->finalists.items[i]);
        if (entrant->is_raced &&
            entrant->cpi_error > (least ? least->cpi_error : race->revision->evaluator->sampling_error))
            least = entrant;
    }
    return least;
}

bool race_conclude(Race *race, Error *error) {
    TrialList contenders = select_entrants(race, is_contending);
    free(contenders.items);
    if (contenders.count && !race->brief_samples && !race_begin(race, false, error))
        return false;
    for (;;) {
        if (!race_run(race, error))
            return false;
        find_finalists(race);
        const Entrant *uncertain = least_certain_finalist(race);
        if (!uncertain || race->revision->is_interrupted)
            return true;
        if (!add_samples(race, &uncertain->trial, (Effort){.meets_error = true}, error))
            return false;
        if (race->brief_samples || race->revision->is_interrupted)
            continue;
        warning("the CPI of %s is known to ±%.2g%%, short of the ±%g%% asked for, since more samples would hardly help",
                race->finalists.count > 1 ? "a design on the front" : "the best design", 100 * uncertain->cpi_error,
                100 * race->revision->evaluator->sampling_error);
        return true;
    }
}

static Metrics keep_unmarked(void *context, const Design *design, const Outcome *outcome) {
    take_in(context, 0, design, outcome);
    return metrics_copy(&outcome->metrics);
}

bool race_finish_all(Race *race, Error *error) {
    Reevaluation batch = {.is_foreseen = true, .judge = keep_unmarked, .context = race};
    for (size_t i = 0; i < race->entrants.all.count; i++)
        if (!is_finished(race->entrants.all.items[i]) || lacks_samples(race, race->entrants.all.items[i]))
            add_to(&batch, race->entrants.all.items[i]);
    return reevaluate(race->revision, &batch, error);
}
