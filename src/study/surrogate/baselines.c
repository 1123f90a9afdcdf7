#include "study/surrogate/baselines.h"

#include "study/surrogate/candidates.h"

#include <string.h>

/* The sample is the same whatever the search's seed, so that it is simulated once. */
static const uint64_t SAMPLE_SEED = 0x5c4ee9;

typedef struct {
    char *metric;
    bool is_usable;
    Regressor *model; /* NULL if the whole space was simulated */
} BaselineFit;

struct Baselines {
    const Space *space;
    size_t threads;
    Evaluator *evaluator; /* both NULL if it only reads */
    Store *store;
    uint64_t next_position;
    Candidates sample;
    bool is_whole;
    Trials results;
    ARRAY(BaselineFit) fits;
};

typedef struct {
    Baselines *baselines;
    Design design;
} BaselineLoader;

static void load_result(void *context, const StoredResult *result) {
    BaselineLoader *loader = context;
    loader->baselines->next_position = result->position + 1;
    if (design_from_json(&loader->design, result->design))
        trials_add(&loader->baselines->results, trial_new(&loader->design, &result->outcome));
}

/* Takes the baselines over, and gives NULL if there is no store. */
static Baselines *load(Baselines *baselines, Store *store, Error *error) {
    const Space *space = baselines->space;
    BaselineLoader loader = {baselines, design_create(space)};
    bool is_loaded = store && store_each(store, load_result, &loader, error);
    design_free(&loader.design);
    if (!is_loaded) {
        baselines_close(baselines);
        return NULL;
    }
    baselines->is_whole = candidates_draw(&baselines->sample, space, space->evaluation.screen.designs, SAMPLE_SEED) ||
                          baselines->sample.all.count == space_size(space);
    return baselines;
}

Baselines *baselines_open(const Setup *setup, const Space *space, const char *study, Error *error) {
    Baselines *baselines = allocate(1, sizeof *baselines);
    *baselines = (Baselines){space, setup->simulation.threads, .evaluator = setup_open_screen(setup, space, error)};
    char *path = study ? format_text("%s.screen", study) : NULL;
    if (baselines->evaluator) {
        baselines->store = store_open_to_write(path, space, &baselines->evaluator->facts, error);
        if (!baselines->store)
            error_locate(error, "the screen's results, which can be deleted and made again");
    }
    free(path);
    return load(baselines, baselines->store, error);
}

Baselines *baselines_read(const Space *space, const char *study, size_t threads, Error *error) {
    Baselines *baselines = allocate(1, sizeof *baselines);
    *baselines = (Baselines){.space = space, .threads = threads};
    char *path = format_text("%s.screen", study);
    Store *store = store_open_to_read(path, error);
    baselines = load(baselines, store, error);
    if (store)
        store_close(store);
    free(path);
    return baselines;
}

void baselines_close(Baselines *baselines) {
    if (!baselines)
        return;
    for (size_t i = 0; i < baselines->fits.count; i++) {
        free(baselines->fits.items[i].metric);
        if (baselines->fits.items[i].model)
            regressor_free(baselines->fits.items[i].model);
    }
    free(baselines->fits.items);
    trials_free(&baselines->results);
    candidates_free(&baselines->sample);
    if (baselines->store)
        store_close(baselines->store);
    if (baselines->evaluator)
        baselines->evaluator->close(baselines->evaluator);
    free(baselines);
}

typedef struct {
    Baselines *baselines;
    ARRAY(Design) designs; /* shallow copies */
    Progress progress;
    bool has_failed;
    Error *error;
} BaselineBatch;

static bool receive(void *context, size_t index, const Outcome *outcome) {
    BaselineBatch *batch = context;
    Baselines *baselines = batch->baselines;
    const Design *design = &batch->designs.items[index];
    batch->has_failed |= !store_add(baselines->store, baselines->next_position + index, design, outcome, batch->error);
    trials_add(&baselines->results, trial_new(design, outcome));
    return !batch->has_failed;
}

static bool report(void *context, double designs_done) {
    BaselineBatch *batch = context;
    batch->has_failed |= !store_offer_commit(batch->baselines->store, batch->error);
    return !batch->has_failed &&
           batch->progress.report(batch->progress.context, designs_done / (double)batch->designs.count);
}

bool baselines_catch_up(Baselines *baselines, const Trials *trials, Progress progress, Error *error) {
    Candidates missing = {.trials = &baselines->results};
    for (size_t i = 0; i < baselines->sample.all.count; i++)
        candidates_add_allowed(&missing, baselines->sample.all.items[i]);
    for (size_t i = 0; i < trials->all.count; i++)
        if (!trials->all.items[i]->has_failed)
            candidates_add_allowed(&missing, &trials->all.items[i]->design);
    BaselineBatch batch = {baselines, .progress = progress, .error = error};
    for (size_t i = 0; i < missing.all.count; i++)
        *ARRAY_ADD(batch.designs) = *missing.all.items[i];
    Evaluator *evaluator = baselines->evaluator;
    bool is_done = !batch.designs.count || evaluator->evaluate(evaluator, batch.designs.items, batch.designs.count,
                                                               (Receiver){receive, report, &batch}, error);
    baselines->next_position += batch.designs.count;
    free(batch.designs.items);
    candidates_free(&missing);
    return store_commit(baselines->store, error) && is_done && !batch.has_failed;
}

size_t baselines_count(const Baselines *baselines, size_t *failed) {
    *failed = 0;
    for (size_t i = 0; i < baselines->results.all.count; i++)
        *failed += baselines->results.all.items[i]->has_failed;
    return baselines->results.all.count;
}

static double simulated(const Baselines *baselines, const Design *design, const char *metric) {
    const Trial *result = trials_find(&baselines->results, design);
    return result ? metrics_get(&result->metrics, metric) : NAN;
}

static Regressor *fit_sample(const Baselines *baselines, const Design *const *designs, const double *targets,
                             size_t count) {
    Coding coding = coding_new(baselines->space, NULL);
    double *rows = coding_rows(&coding, designs, count);
    Examples examples = {coding.inputs, coding.count, 1, count, rows, targets, NULL};
    Regressor *model =
        regressor_fit(REGRESSOR_GP, &examples, &(FitOptions){.threads = baselines->threads}, &(Error){0});
    free(rows);
    coding_free(&coding);
    return model;
}

/* The model of the screen is fitted to the fixed sample alone, so that it never changes, and its error is that over the
 * space. */
static BaselineFit fit_metric(const Baselines *baselines, const char *metric) {
    const Candidates *sample = &baselines->sample;
    const Design **designs = allocate(sample->all.count, sizeof(Design *));
    double *targets = allocate(sample->all.count, sizeof *targets);
    size_t count = 0;
    BaselineFit fit = {copy_text(metric), .is_usable = true};
    for (size_t i = 0; i < sample->all.count; i++) {
        designs[count] = sample->all.items[i];
        targets[count] = simulated(baselines, designs[count], metric);
        fit.is_usable &= !(targets[count] <= 0);
        count += isfinite(targets[count]) != 0;
    }
    if (fit.is_usable && (!baselines->is_whole || count < sample->all.count)) {
        fit.model = fit_sample(baselines, designs, targets, count);
        fit.is_usable = fit.model;
    }
    free(targets);
    free(designs);
    return fit;
}

static const BaselineFit *fit_of(Baselines *baselines, const char *metric) {
    for (size_t i = 0; i < baselines->fits.count; i++)
        if (strcmp(baselines->fits.items[i].metric, metric) == 0)
            return &baselines->fits.items[i];
    BaselineFit fit = fit_metric(baselines, metric);
    if (!fit.is_usable)
        warning(
            "the screen does not help with %s: corecast gives it no value above zero for enough designs; 'metrics:' "
            "under 'screen:' says how it follows from corecast's own",
            metric);
    *ARRAY_ADD(baselines->fits) = fit;
    return &baselines->fits.items[baselines->fits.count - 1];
}

bool baselines_have(Baselines *baselines, const char *metric) {
    return fit_of(baselines, metric)->is_usable;
}

static void predict_all(const Baselines *baselines, const Regressor *model, const Design *const *designs, size_t count,
                        bool with_bounds, Prediction *predictions) {
    Coding coding = coding_new(baselines->space, NULL);
    double *rows = coding_rows(&coding, designs, count);
    double *values = allocate(count, sizeof *values);
    if (with_bounds)
        regressor_predict(model, rows, count, baselines->threads, predictions);
    else
        regressor_predict_values(model, rows, count, baselines->threads, values);
    for (size_t i = 0; !with_bounds && i < count; i++)
        predictions[i].value = values[i];
    free(values);
    free(rows);
    coding_free(&coding);
}

/* Without a model, a design that was not simulated is one that the constraints exclude, and has no value. */
Prediction *baselines_predict(Baselines *baselines, const char *metric, const Design *const *designs, size_t count,
                              bool with_bounds) {
    const Regressor *model = fit_of(baselines, metric)->model;
    Prediction *predictions = allocate(count, sizeof *predictions);
    if (model)
        predict_all(baselines, model, designs, count, with_bounds, predictions);
    for (size_t i = 0; i < count; i++) {
        double value = simulated(baselines, designs[i], metric);
        if (value > 0 || !model)
            predictions[i] = (Prediction){value, .low = value, .high = value};
    }
    return predictions;
}

double baselines_error(Baselines *baselines, const char *metric) {
    const Regressor *model = fit_of(baselines, metric)->model;
    return model && !baselines->is_whole ? regressor_error(model, 0).mean : 0;
}
