#include "study/ask/query.h"

#include "base/text/nearest.h"
#include "study/racing/race.h"
#include "study/surrogate/baselines.h"

#include <string.h>

typedef struct {
    Query *query;
    Design studied;
    Design asked;
    Metrics kept; /* none for all of them */
    bool was_raced_for;
} QueryLoader;

static Outcome keep_metrics(Metrics *kept, Outcome outcome) {
    for (size_t i = 0; i < kept->count; i++)
        kept->items[i].value = metrics_get(&outcome.metrics, kept->items[i].name);
    return kept->count ? (Outcome){outcome.failure, .metrics = *kept} : outcome;
}

static void load_result(void *context, const StoredResult *result) {
    QueryLoader *loader = context;
    Outcome outcome = keep_metrics(&loader->kept, result->outcome);
    if (!design_from_json(&loader->studied, result->design) || !design_is_allowed(&loader->studied) ||
        !design_from_json(&loader->asked, result->design))
        return;
    trials_add(&loader->query->trials, trial_new(&loader->asked, &outcome));
    loader->query->undecided += loader->query->space.evaluation.kind == EVALUATOR_BUILT_IN &&
                                race_left_undecided(&result->outcome.metrics, loader->was_raced_for) &&
                                !design_broken_constraint(&loader->asked, NULL);
}

static bool load_trials(Query *query, Store *store, const QueryOptions *options, Error *error) {
    QueryLoader loader = {query, design_create(&query->studied), .asked = design_create(&query->space)};
    Names needed = options->most_rows ? metrics_needed_by(&query->space, &options->metrics) : (Names){0};
    for (size_t i = 0; i < needed.count; i++)
        metrics_set(&loader.kept, needed.items[i], NAN);
    names_free(&needed);
    bool is_loaded = race_was_for(store, &query->space, &loader.was_raced_for, error) &&
                     store_each(store, load_result, &loader, error);
    design_free(&loader.studied);
    design_free(&loader.asked);
    metrics_free(&loader.kept);
    return is_loaded;
}

static bool narrow_space(Space *space, const QueryOptions *options, Error *error) {
    const char *wrong = NULL;
    for (size_t i = 0; !wrong && i < options->constraints.count; i++)
        if (!space_add_constraint(space, options->constraints.items[i], error))
            wrong = options->constraints.items[i];
    while (options->objective && space->goal.objectives.count)
        expression_free(&space->goal.objectives.items[--space->goal.objectives.count].expression);
    if (!wrong && options->objective && !space_add_objective(space, options->objective, options->is_maximized, error))
        wrong = options->objective;
    if (wrong)
        error_locate(error, "'%.200s'", wrong);
    error->is_usage = wrong;
    return !wrong;
}

static bool check_metric(const Names *known, const char *name, Error *error) {
    if (names_find(known, name, 0) < known->count)
        return true;
    Nearest nearest = {.typed = name};
    for (size_t i = 0; i < known->count; i++)
        nearest_offer(&nearest, known->items[i]);
    if (!nearest.best)
        return FAIL(error, "the study has no results");
    return FAIL_USAGE(error, "the study has no metric '%.200s'; did you mean '%s'?", name, nearest.best);
}

/* Fits repeat exactly, so the last search's method and seed give its model again. */
static bool read_last_search(Query *query, Store *store, Error *error) {
    char *method = NULL;
    char *seed = NULL;
    bool is_read = store_get_note(store, "method", &method, error) && store_get_note(store, "seed", &seed, error);
    query->seed = seed ? strtoull(seed, NULL, 10) : 0;
    if (method && (strcmp(method, "ann") == 0 || strcmp(method, "ann-active") == 0))
        query->kind = REGRESSOR_ANN;
    else
        query->kind = method && strcmp(method, "actboost") == 0 ? REGRESSOR_ACTBOOST : REGRESSOR_AUTO;
    free(method);
    free(seed);
    return is_read;
}

static bool read_study(Query *query, Store *store, const QueryOptions *options, Error *error) {
    if (!setup_restore(&query->setup, store, error) || !read_last_search(query, store, error) ||
        !setup_load_space(&query->setup, &query->studied, error) ||
        !setup_load_space(&query->setup, &query->space, error) || !narrow_space(&query->space, options, error))
        return false;
    for (size_t i = 0; i < options->metrics.count; i++)
        if (!check_metric(store_metrics(store), options->metrics.items[i], error))
            return false;
    return load_trials(query, store, options, error);
}

static Baselines *read_screen(const Query *query, size_t threads) {
    if (!query->studied.evaluation.screen.is_present)
        return NULL;
    Error error;
    Baselines *baselines = baselines_read(&query->studied, query->path, threads, &error);
    if (!baselines)
        warning("%s; the model does without the screen", error.message);
    return baselines;
}

/* Trials are chosen by hash, so that the training set changes little as a study grows. */
static void choose_training_trials(Query *query, size_t most) {
    size_t count = query->trials.all.count;
    for (size_t i = 0; i < count; i++) {
        Trial *trial = query->trials.all.items[i];
        if (!most || count <= most || design_hash(&trial->design) <= UINT64_MAX / count * most)
            *ARRAY_ADD(query->training.all) = trial;
    }
}

static bool fit_model(Query *query, const QueryOptions *options, Error *error) {
    if (options->model && !regressor_kind_parse(options->model, &query->kind, error)) {
        error->is_usage = true;
        return false;
    }
    if (options->seed)
        query->seed = *options->seed;
    query->coding = coding_new(&query->space, read_screen(query, options->threads));
    FairSample fair = fair_sample_new(&query->studied, query->seed);
    fair_sample_catch_up(&fair, &query->trials);
    choose_training_trials(query, options->most_rows);
    SurrogateData data = {
        .kind = query->kind,
        .coding = &query->coding,
        .trials = &query->training,
        .fair = &fair,
        .wanted = &options->metrics,
        .seed = query->seed,
        .threads = options->threads,
    };
    query->surrogate = surrogate_fit(&data, error);
    fair_sample_free(&fair);
    return query->surrogate || FAIL_AT(error, "%s", query->path);
}

Query *query_open(const QueryOptions *options, Error *error) {
    Store *store = store_open_to_read(options->path, error);
    if (!store)
        return NULL;
    Query *query = allocate(1, sizeof *query);
    query->path = copy_text(options->path);
    bool is_read = read_study(query, store, options, error);
    store_close(store);
    if (is_read && fit_model(query, options, error))
        return query;
    query_close(query);
    return NULL;
}

void query_warn_of_undecided(const Query *query) {
    if (query->undecided)
        warning("%s: designs that a search stopped early have only rough results, and %zu of them could matter to this "
                "question; 'corecast ask ... best' decides them",
                query->path, query->undecided);
}

void query_close(Query *query) {
    surrogate_free(query->surrogate);
    baselines_close(query->coding.baselines);
    coding_free(&query->coding);
    free(query->training.all.items);
    trials_free(&query->trials);
    space_free(&query->space);
    space_free(&query->studied);
    setup_free(&query->setup);
    free(query->path);
    free(query);
}
