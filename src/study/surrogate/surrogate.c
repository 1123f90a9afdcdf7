#include "study/surrogate/surrogate.h"

#include "base/math/statistics.h"
#include "base/numbers.h"
#include "study/surrogate/baselines.h"
#include "study/surrogate/incumbents.h"

#include <math.h>
#include <string.h>

enum { MOST_EXCLUDED_IN_A_ROW = 1 << 17 };

FairSample fair_sample_new(const Space *space, uint64_t seed) {
    return (FairSample){.space = space, .order = random_order(space, seed)};
}

void fair_sample_free(FairSample *sample) {
    map_free(&sample->members);
}

static bool take_next(FairSample *sample, Design *design) {
    sample->is_whole_space = !random_order_next(&sample->order, design);
    return !sample->is_whole_space;
}

/* Excluded designs after the last member are left to be offered, so that a search can say what excludes them. */
void fair_sample_catch_up(FairSample *sample, const Trials *trials) {
    Design design = design_create(sample->space);
    RandomOrder after_members = sample->order;
    for (size_t excluded = 0; excluded < MOST_EXCLUDED_IN_A_ROW && take_next(sample, &design); excluded++) {
        design_update(&design);
        if (trials_find(trials, &design)) {
            map_put(&sample->members, design_hash(&design), 1);
            after_members = sample->order;
            excluded = 0;
        } else if (design_is_allowed(&design)) {
            break;
        }
    }
    sample->order = after_members;
    design_free(&design);
}

void fair_sample_offer(FairSample *sample, Exploration *exploration, size_t count) {
    Design design = design_create(sample->space);
    uint64_t room_after = exploration_room(exploration) - min_u64(count, exploration_room(exploration));
    while (exploration->result.ending == END_NONE && exploration_room(exploration) > room_after &&
           take_next(sample, &design)) {
        uint64_t room = exploration_room(exploration);
        exploration_offer(exploration, &design);
        if (exploration_room(exploration) < room || design_is_allowed(&design))
            map_put(&sample->members, design_hash(&design), 1);
    }
    design_free(&design);
}

/* A Gaussian process costs the cube of its rows, again for every batch. */
enum { MOST_QUICK_ROWS = 400 };

typedef struct {
    Examples examples;
    const Design **designs;
    double *values;
    double *targets;
    bool *is_fair;
} Sheet;

/* Leaves room for the targets. */
static Sheet sheet_new(const Coding *coding, const TrialList *trials, size_t target_count) {
    size_t rows = trials->count;
    Sheet sheet = {
        .designs = allocate(rows, sizeof(Design *)),
        .targets = allocate(rows * target_count, sizeof(double)),
        .is_fair = allocate(rows, sizeof(bool)),
    };
    for (size_t i = 0; i < rows; i++)
        sheet.designs[i] = &trials->items[i]->design;
    sheet.values = coding_rows(coding, sheet.designs, rows);
    sheet.examples = (Examples){coding->inputs, coding->count, target_count, rows, sheet.values, sheet.targets, NULL};
    return sheet;
}

static void sheet_free(Sheet *sheet) {
    free(sheet->designs);
    free(sheet->values);
    free(sheet->targets);
    free(sheet->is_fair);
}

/* There is no offset unless a value is zero, and then it is enough to lift the lowest to the mean size. */
static void fill_target(Surrogate *surrogate, Sheet *sheet, const TrialList *trials, size_t target) {
    const char *metric = surrogate->unknowns.metrics.items[target];
    double *column = sheet->targets + target;
    size_t stride = sheet->examples.target_count;
    double lowest = 0;
    double highest = 0;
    double size = 0;
    bool has_zero = false;
    for (size_t i = 0; i < trials->count; i++) {
        double value = column[i * stride] = metrics_get(&trials->items[i]->metrics, metric);
        lowest = fmin(lowest, value);
        highest = fmax(highest, value);
        size += fabs(value) / (double)trials->count;
        has_zero |= value == 0;
    }
    double offset = has_zero ? (size > 0 ? size : 1) - lowest : 0;
    for (size_t i = 0; i < trials->count; i++)
        column[i * stride] += offset;
    surrogate->offsets[target] = offset;
    surrogate->signs[target] = lowest == 0 ? 1 : highest == 0 ? -1 : 0;
}

double surrogate_unshift(const Surrogate *surrogate, size_t metric, double shifted) {
    double value = shifted - surrogate->offsets[metric];
    return surrogate->signs[metric] * value < 0 ? 0 : value;
}

/* A metric with an offset is no multiple of anything. */
static bool has_baseline(const Surrogate *surrogate, size_t metric) {
    Baselines *baselines = surrogate->coding->baselines;
    return baselines && surrogate->offsets[metric] == 0 &&
           baselines_have(baselines, surrogate->unknowns.metrics.items[metric]);
}

static Prediction *baselines_of(const Surrogate *surrogate, size_t metric, const Design *const *designs, size_t count,
                                bool with_bounds) {
    return has_baseline(surrogate, metric)
               ? baselines_predict(surrogate->coding->baselines, surrogate->unknowns.metrics.items[metric], designs,
                                   count, with_bounds)
               : NULL;
}

double *surrogate_scales(const Surrogate *surrogate, const Design *const *designs, size_t count) {
    size_t metrics = surrogate_metric_count(surrogate);
    double *scales = allocate(count * metrics, sizeof *scales);
    for (size_t metric = 0; metric < metrics; metric++) {
        Prediction *baselines = baselines_of(surrogate, metric, designs, count, false);
        for (size_t i = 0; i < count; i++)
            scales[i * metrics + metric] = baselines ? baselines[i].value : 1;
        free(baselines);
    }
    return scales;
}

static void divide_targets(const Surrogate *surrogate, Sheet *sheet) {
    double *scales = surrogate_scales(surrogate, sheet->designs, sheet->examples.rows);
    for (size_t i = 0; i < sheet->examples.rows * sheet->examples.target_count; i++)
        sheet->targets[i] /= scales[i];
    free(scales);
}

static const Regressor *usable_start(const Surrogate *surrogate, const Surrogate *earlier) {
    const Names *metrics = &surrogate->unknowns.metrics;
    if (!earlier || earlier->kind != surrogate->kind || earlier->unknowns.metrics.count != metrics->count)
        return NULL;
    for (size_t i = 0; i < metrics->count; i++)
        if (strcmp(metrics->items[i], earlier->unknowns.metrics.items[i]) != 0)
            return NULL;
    return earlier->model;
}

/* The trials of a quick fit: first the best, near which the search goes on; then the fair sample, which outlines the
 * rest of the space; then the latest. */
static void thin_out(TrialList *trials, const FairSample *fair) {
    TrialList kept = top_trials(trials, MOST_QUICK_ROWS / 2);
    Map is_kept = {0};
    for (size_t i = 0; i < kept.count; i++)
        map_put(&is_kept, design_hash(&kept.items[i]->design), 1);
    for (size_t i = 0; i < trials->count && kept.count < MOST_QUICK_ROWS * 3 / 4; i++) {
        const Design *design = &trials->items[i]->design;
        if (fair_sample_has(fair, design) && !map_get(&is_kept, design_hash(design))) {
            map_put(&is_kept, design_hash(design), 1);
            *ARRAY_ADD(kept) = trials->items[i];
        }
    }
    for (size_t i = trials->count; i-- > 0 && kept.count < MOST_QUICK_ROWS;)
        if (!map_get(&is_kept, design_hash(&trials->items[i]->design)))
            *ARRAY_ADD(kept) = trials->items[i];
    map_free(&is_kept);
    free(trials->items);
    *trials = kept;
}

static bool fit_regressor(Surrogate *surrogate, const SurrogateData *data, Error *error) {
    TrialList trials = {0};
    for (size_t i = 0; i < data->trials->all.count; i++)
        if (trial_soundness(&surrogate->unknowns, data->trials->all.items[i]) != TRIAL_BROKEN)
            *ARRAY_ADD(trials) = data->trials->all.items[i];
    if (data->is_quick && data->kind == REGRESSOR_GP && trials.count > MOST_QUICK_ROWS)
        thin_out(&trials, data->fair);
    Sheet sheet = sheet_new(data->coding, &trials, surrogate_metric_count(surrogate));
    for (size_t i = 0; i < surrogate_metric_count(surrogate); i++)
        fill_target(surrogate, &sheet, &trials, i);
    divide_targets(surrogate, &sheet);
    size_t fair_rows = 0;
    for (size_t i = 0; i < trials.count; i++) {
        sheet.is_fair[i] = fair_sample_has(data->fair, &trials.items[i]->design);
        fair_rows += sheet.is_fair[i];
    }
    surrogate->rows = trials.count;
    surrogate->fair_rows = fair_rows >= FEWEST_EXAMPLES ? fair_rows : 0;
    sheet.examples.is_fair = surrogate->fair_rows ? sheet.is_fair : NULL;
    for (size_t i = 0; i < trials.count; i++)
        if (sheet.is_fair[i] || !surrogate->fair_rows)
            surrogate->sampling_deviation +=
                trial_sampling_deviation(trials.items[i]) / (double)(surrogate->fair_rows ?: trials.count);
    FitOptions options = {data->seed, data->threads, usable_start(surrogate, data->earlier), data->is_quick,
                          .is_kept = true};
    if (trials.count >= FEWEST_EXAMPLES)
        surrogate->model = regressor_fit(data->kind, &sheet.examples, &options, error);
    else
        error_set(error, "a model needs %d results to learn from, and there are %zu", FEWEST_EXAMPLES, trials.count);
    sheet_free(&sheet);
    free(trials.items);
    return surrogate->model;
}

static void fit_classifier(Surrogate *surrogate, const SurrogateData *data) {
    TrialList trials = trial_list(data->trials);
    Sheet sheet = sheet_new(data->coding, &trials, 1);
    bool are_all_sound = true;
    for (size_t i = 0; i < trials.count; i++) {
        sheet.targets[i] = trial_soundness(&surrogate->unknowns, trials.items[i]) == TRIAL_SOUND;
        are_all_sound &= sheet.targets[i] != 0;
    }
    FitOptions options = {.seed = data->seed, .threads = data->threads, .is_quick = data->is_quick};
    if (!are_all_sound)
        surrogate->classifier = classifier_fit(&sheet.examples, &options);
    sheet_free(&sheet);
    free(trials.items);
}

Surrogate *surrogate_fit(const SurrogateData *data, Error *error) {
    Surrogate *surrogate = allocate(1, sizeof *surrogate);
    *surrogate = (Surrogate){.coding = data->coding, .kind = data->kind, .threads = data->threads};
    surrogate->unknowns = unknowns_find(data->coding->space, data->trials, data->wanted);
    surrogate->offsets = allocate(surrogate_metric_count(surrogate), sizeof(double));
    surrogate->signs = allocate(surrogate_metric_count(surrogate), sizeof(double));
    bool is_fitted = (surrogate_metric_count(surrogate) || FAIL(error, "the objectives read no metric to predict")) &&
                     fit_regressor(surrogate, data, error);
    if (!is_fitted) {
        surrogate_free(surrogate);
        return NULL;
    }
    fit_classifier(surrogate, data);
    return surrogate;
}

void surrogate_free(Surrogate *surrogate) {
    if (!surrogate)
        return;
    if (surrogate->model)
        regressor_free(surrogate->model);
    if (surrogate->classifier)
        classifier_free(surrogate->classifier);
    unknowns_free(&surrogate->unknowns);
    free(surrogate->offsets);
    free(surrogate->signs);
    free(surrogate);
}

/* The errors of the regressor and of the screen's baseline, or of the samples, are taken to be independent. */
static Prediction multiply(Prediction ratio, Prediction baseline) {
    double value = ratio.value * baseline.value;
    return (Prediction){
        .value = value,
        .spread = hypot(ratio.spread * baseline.value, baseline.spread * ratio.value),
        .low = value - hypot(ratio.low * baseline.value - value, baseline.low * ratio.value - value),
        .high = value + hypot(ratio.high * baseline.value - value, baseline.high * ratio.value - value),
    };
}

Prediction *surrogate_predict(const Surrogate *surrogate, const Design *const *designs, size_t count) {
    size_t metrics = surrogate_metric_count(surrogate);
    double *rows = coding_rows(surrogate->coding, designs, count);
    Prediction *predictions = allocate(count * metrics, sizeof *predictions);
    regressor_predict(surrogate->model, rows, count, surrogate->threads, predictions);
    for (size_t metric = 0; metric < metrics; metric++) {
        Prediction *baselines = baselines_of(surrogate, metric, designs, count, true);
        for (size_t i = 0; baselines && i < count; i++)
            predictions[i * metrics + metric] = multiply(predictions[i * metrics + metric], baselines[i]);
        free(baselines);
    }
    double deviation = surrogate->sampling_deviation;
    double margin = deviation > 0 ? student_margin(deviation * deviation, INFINITY, 0.95) : 0;
    for (size_t i = 0; i < count * metrics; i++) {
        if (deviation > 0)
            predictions[i] =
                multiply(predictions[i], (Prediction){1, deviation, .low = 1 - margin, .high = 1 + margin});
        predictions[i].value = surrogate_unshift(surrogate, i % metrics, predictions[i].value);
        predictions[i].low = surrogate_unshift(surrogate, i % metrics, predictions[i].low);
        predictions[i].high = surrogate_unshift(surrogate, i % metrics, predictions[i].high);
    }
    free(rows);
    return predictions;
}

double *surrogate_values(const Surrogate *surrogate, const Design *const *designs, size_t count) {
    size_t metrics = surrogate_metric_count(surrogate);
    double *rows = coding_rows(surrogate->coding, designs, count);
    double *values = allocate(count * metrics, sizeof *values);
    regressor_predict_values(surrogate->model, rows, count, surrogate->threads, values);
    double *scales = surrogate_scales(surrogate, designs, count);
    for (size_t i = 0; i < count * metrics; i++)
        values[i] = surrogate_unshift(surrogate, i % metrics, values[i] * scales[i]);
    free(scales);
    free(rows);
    return values;
}

double *surrogate_chances(const Surrogate *surrogate, const Design *const *designs, size_t count) {
    const Coding *coding = surrogate->coding;
    double *rows = coding_rows(coding, designs, count);
    double *chances = allocate(count, sizeof *chances);
    if (surrogate->classifier)
        classifier_predict(surrogate->classifier, rows, count, chances);
    for (size_t i = 0; !surrogate->classifier && i < count; i++)
        chances[i] = 1;
    free(rows);
    return chances;
}

static ErrorEstimate error_of(const Surrogate *surrogate, size_t metric) {
    ErrorEstimate error = regressor_error(surrogate->model, metric);
    if (has_baseline(surrogate, metric))
        error.mean =
            hypot(error.mean, baselines_error(surrogate->coding->baselines, surrogate->unknowns.metrics.items[metric]));
    /* The mean size of a normal error. */
    error.mean = hypot(error.mean, surrogate->sampling_deviation * sqrt(2 / M_PI));
    return error;
}

static char *describe(const Surrogate *surrogate, size_t metric) {
    char *own = regressor_describe(surrogate->model, metric);
    char *text = format_text("%s%s", own, has_baseline(surrogate, metric) ? ", times the screen" : "");
    free(own);
    return text;
}

double surrogate_error(const Surrogate *surrogate) {
    double largest = NAN;
    for (size_t i = 0; i < surrogate_metric_count(surrogate); i++)
        largest = fmax(largest, error_of(surrogate, i).mean);
    return largest;
}

json_t *surrogate_to_json(const Surrogate *surrogate) {
    json_t *metrics = json_object();
    for (size_t i = 0; i < surrogate_metric_count(surrogate); i++) {
        ErrorEstimate error = error_of(surrogate, i);
        char *made_of = describe(surrogate, i);
        json_object_set_new(metrics, surrogate->unknowns.metrics.items[i],
                            json_pack("{so? so? so? ss}", "estimated_error", json_real(error.mean), "margin",
                                      json_real(error.margin), "deviation", json_real(error.deviation), "made_of",
                                      made_of));
        free(made_of);
    }
    return json_pack("{ss sI sI so}", "kind", regressor_kind_name(surrogate->kind), "rows", (json_int_t)surrogate->rows,
                     "random_rows", (json_int_t)surrogate->fair_rows, "metrics", metrics);
}
