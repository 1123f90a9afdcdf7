/* The mean of several Gaussian processes. All see every row, but each has its hyperparameters tuned without one fold.
 * So a row left out of its own fold's process has had no say in its prediction: with so many hyperparameters, plain
 * leave-one-out would flatter the model. */
#include "base/math/random.h"
#include "base/numbers.h"
#include "base/system/parallel.h"
#include "ml/gp/evidence.h"
#include "ml/model.h"
#include "ml/regression/regressor_parts.h"
#include "ml/saved.h"

#include <math.h>
#include <string.h>

enum { MOST_FOLDS = 5, ONE_STAGE_ROWS = 200, MOST_TUNING_ROWS = 1000 };
enum { COLD_EVALUATIONS = 120, WARM_EVALUATIONS = 40, QUICK_EVALUATIONS = 15 };

_Static_assert((int)PREDICTION_BLOCK <= (int)COLUMN_BLOCK, "process_means takes one block of columns");

static const double NEGLIGIBLE_GAIN = 0.02; /* in the logarithm of the likelihood */
/* Descent from earlier hyperparameters stays in their valley, which more rows may show to be the wrong one. */
static const double STALE_GROWTH = 1.5;
/* Too few new rows to be worth a quick fit's tuning. */
static const double SLIGHT_GROWTH = 0.03;

typedef struct {
    GpShape shape;
    double *features; /* of the rows that the processes see */
    size_t rows;
    GaussianProcess processes[MOST_FOLDS];
    size_t count;
    uint64_t fold_seed;
    size_t rows_when_cold;  /* how many examples there were when tuning last began afresh */
    size_t rows_when_tuned; /* and when there last was any */
} Gp;

typedef struct {
    Gp *gp;
    const Training *training;
    const Gp *earlier;
    size_t evaluations; /* of the likelihood, for each process */
    size_t *order;      /* the example that each row is; beyond gp->rows, those that are not used */
    double *targets;    /* of the rows, scaled */
    Outputs held_out;
} GpWork;

const GaussianProcess *gp_first_process(const void *model) {
    return ((const Gp *)model)->processes;
}

static double target_of(const GaussianProcess *process, double warped) {
    return target_from_scale(&process->shape->scale, unwarp(process->shape, process->hyperparameters, warped));
}

static double spread_of(const GaussianProcess *process, double target, double variance) {
    const GpShape *shape = process->shape;
    Warped warped = warp(shape, process->hyperparameters, target_to_scale(&shape->scale, target));
    return sqrt(variance) / warped.slope * target_slope(&shape->scale, target);
}

static void predict(const void *model, const double *values, size_t rows, Outputs outputs) {
    const Gp *gp = model;
    double *features = encode_rows(&gp->shape.encoding, values, rows);
    ScaledInputs scaled_inputs = scaled_inputs_new(&gp->shape, rows);
    double means[PREDICTION_BLOCK];
    double variances[PREDICTION_BLOCK] = {0};
    memset(outputs.values, 0, rows * sizeof *outputs.values);
    for (const GaussianProcess *process = gp->processes; process < gp->processes + gp->count; process++) {
        scaled_inputs_set(&scaled_inputs, &gp->shape, process->hyperparameters, features);
        process_means(process, &scaled_inputs, means);
        for (size_t i = 0; i < rows; i++)
            outputs.values[i] += target_of(process, means[i]) / (double)gp->count;
        if (outputs.spreads && process == gp->processes) {
            Matrix covariances = process_covariances(process, &scaled_inputs);
            process_variances(process, covariances, &scaled_inputs, variances);
            free(covariances.values);
        }
    }
    double noise = noise_variance(gp->processes->hyperparameters);
    for (size_t i = 0; outputs.spreads && i < rows; i++)
        outputs.spreads[i] = spread_of(gp->processes, outputs.values[i], variances[i] + noise);
    scaled_inputs_free(&scaled_inputs);
    free(features);
}

static bool is_held_out(const GpWork *fitting, size_t row, size_t fold) {
    return fitting->gp->count > 1 && fold_of(fitting->order[row], fitting->gp->count, fitting->gp->fold_seed) == fold;
}

static double *starting_point(const GpWork *fitting, size_t fold) {
    const GpShape *shape = &fitting->gp->shape;
    double *start = hyperparameters_initial(shape, seed_for(fitting->training->seed, fold));
    if (fitting->earlier) {
        /* New rows can cut an input into more stretches. */
        bool is_alike = hyperparameter_count(&fitting->earlier->shape) == hyperparameter_count(shape);
        size_t count = is_alike ? hyperparameter_count(shape) : stretch_at(shape, 0);
        memcpy(start, fitting->earlier->processes[fold].hyperparameters, count * sizeof *start);
    }
    return start;
}

/* An evaluation costs the cube of the rows, so the more rows there are, the more of the descent is made on half of
 * them. The rows are in a random order. */
static void tune_in_stages(const GpShape *shape, const double *features, const double *targets, size_t rows,
                           double *hyperparameters, size_t evaluations) {
    size_t affordable = (size_t)(COLD_EVALUATIONS * pow(ONE_STAGE_ROWS / (double)rows, 4. / 3));
    if (evaluations > affordable)
        tune_in_stages(shape, features, targets, rows / 2, hyperparameters, evaluations - affordable);
    Evidence *evidence = evidence_new(shape, features, targets, rows);
    evidence_maximize(evidence, hyperparameters, min_u64(evaluations, affordable), NEGLIGIBLE_GAIN);
    evidence_free(evidence);
}

static double *tune(const GpWork *fitting, size_t fold) {
    const Gp *gp = fitting->gp;
    double *hyperparameters = starting_point(fitting, fold);
    if (!fitting->evaluations)
        return hyperparameters;
    size_t width = gp->shape.encoding.features.count;
    double *features = allocate(min_u64(gp->rows, MOST_TUNING_ROWS) * width, sizeof *features);
    double targets[MOST_TUNING_ROWS];
    size_t rows = 0;
    for (size_t i = 0; i < gp->rows && rows < MOST_TUNING_ROWS; i++) {
        size_t row = shuffled(i, gp->rows, seed_for(gp->fold_seed, fold));
        if (is_held_out(fitting, row, fold))
            continue;
        memcpy(features + rows * width, gp->features + row * width, width * sizeof *features);
        targets[rows++] = fitting->targets[row];
    }
    tune_in_stages(&gp->shape, features, targets, rows, hyperparameters, fitting->evaluations);
    free(features);
    return hyperparameters;
}

static bool fit_process(void *context, size_t fold) {
    const GpWork *fitting = context;
    Gp *gp = fitting->gp;
    GaussianProcess *process = &gp->processes[fold];
    double *means = allocate(gp->rows, sizeof *means);
    double *variances = allocate(gp->rows, sizeof *variances);
    *process = process_new(&gp->shape, tune(fitting, fold), gp->features, gp->rows);
    process_condition(process, fitting->targets, means, variances);
    for (size_t row = 0; row < gp->rows; row++) {
        if (is_held_out(fitting, row, fold))
            fitting->held_out.values[fitting->order[row]] = target_of(process, means[row]);
        if (fold == 0)
            fitting->held_out.spreads[fitting->order[row]] =
                spread_of(process, target_of(process, means[row]), variances[row]);
    }
    if (fold > 0) {
        free(process->factor.values);
        process->factor.values = NULL;
    }
    free(means);
    free(variances);
    return true;
}

static bool predict_unused_block(void *context, size_t block) {
    const GpWork *fitting = context;
    const Examples *examples = &fitting->training->examples;
    size_t first = fitting->gp->rows + block * PREDICTION_BLOCK;
    size_t rows = min_u64(examples->rows - first, PREDICTION_BLOCK);
    size_t width = examples->input_count;
    double *values = allocate(rows * width, sizeof *values);
    double predicted[PREDICTION_BLOCK];
    double spreads[PREDICTION_BLOCK];
    for (size_t i = 0; i < rows; i++)
        memcpy(values + i * width, examples->values + fitting->order[first + i] * width, width * sizeof *values);
    /* Spreads are dear, and a sample of them is enough to calibrate on. */
    bool wants_spreads = first < 2 * GP_MOST_ROWS;
    predict(fitting->gp, values, rows, (Outputs){predicted, wants_spreads ? spreads : NULL});
    for (size_t i = 0; i < rows; i++) {
        fitting->held_out.values[fitting->order[first + i]] = predicted[i];
        fitting->held_out.spreads[fitting->order[first + i]] = wants_spreads ? spreads[i] : NAN;
    }
    free(values);
    return true;
}

static void choose_rows(GpWork *fitting) {
    const Examples *examples = &fitting->training->examples;
    Gp *gp = fitting->gp;
    size_t width = gp->shape.encoding.features.count;
    gp->rows = min_u64(examples->rows, GP_MOST_ROWS);
    gp->features = allocate(gp->rows * width, sizeof *gp->features);
    fitting->order = allocate(examples->rows, sizeof *fitting->order);
    fitting->targets = allocate(gp->rows, sizeof *fitting->targets);
    for (size_t row = 0; row < examples->rows; row++)
        fitting->order[row] = gp->rows < examples->rows ? shuffled(row, examples->rows, gp->fold_seed) : row;
    for (size_t row = 0; row < gp->rows; row++) {
        size_t example = fitting->order[row];
        encode_row(&gp->shape.encoding, examples->values + example * examples->input_count, gp->features + row * width);
        fitting->targets[row] = target_to_scale(&gp->shape.scale, examples->targets[example]);
    }
}

static void plan_tuning(GpWork *fitting) {
    const Training *training = fitting->training;
    const Gp *earlier = training->earlier;
    Gp *gp = fitting->gp;
    double rows = (double)training->examples.rows;
    gp->fold_seed = training->seed;
    gp->rows_when_cold = gp->rows_when_tuned = training->examples.rows;
    fitting->evaluations = COLD_EVALUATIONS;
    /* An earlier fit with other folds, or a quick one with none, would leak each fold into its process. */
    if (!earlier || (!training->is_quick && earlier->count != gp->count) ||
        rows > STALE_GROWTH * (double)earlier->rows_when_cold)
        return;
    fitting->earlier = earlier;
    fitting->evaluations = training->is_quick ? QUICK_EVALUATIONS : WARM_EVALUATIONS;
    gp->fold_seed = earlier->fold_seed;
    gp->rows_when_cold = earlier->rows_when_cold;
    if (training->is_quick && fabs(rows / (double)earlier->rows_when_tuned - 1) < SLIGHT_GROWTH) {
        fitting->evaluations = 0;
        gp->rows_when_tuned = earlier->rows_when_tuned;
    }
}

/* Each process costs as much again to tune and to ask, so there is one fewer once each would still be tuned on 400 to
 * 450 rows. */
static size_t count_folds(size_t rows) {
    return MOST_FOLDS - (rows >= 530) - (rows >= 620) - (rows >= 900);
}

static void *fit(const Training *training, Outputs held_out) {
    const Examples *examples = &training->examples;
    Gp *gp = allocate(1, sizeof *gp);
    gp->shape =
        (GpShape){.encoding = encoding_new(examples, ENCODE_RAMPS), .scale = target_scale_standard(examples, 0)};
    shape_find_dimensions(&gp->shape);
    gp->count = training->is_quick ? 1 : count_folds(examples->rows);
    GpWork fitting = {.gp = gp, .training = training, .held_out = held_out};
    plan_tuning(&fitting);
    choose_rows(&fitting);
    parallel_for(gp->count, training->threads, fit_process, &fitting);
    if (!training->is_quick)
        parallel_for(divide_up(examples->rows - gp->rows, PREDICTION_BLOCK), training->threads, predict_unused_block,
                     &fitting);
    free(fitting.order);
    free(fitting.targets);
    return gp;
}

static void release(void *model) {
    Gp *gp = model;
    if (!gp)
        return;
    for (size_t i = 0; i < gp->count; i++)
        process_free(&gp->processes[i]);
    shape_free(&gp->shape);
    free(gp->features);
    free(gp);
}

static json_t *save(const void *model) {
    const Gp *gp = model;
    json_t *processes = json_array();
    for (const GaussianProcess *process = gp->processes; process < gp->processes + gp->count; process++)
        json_array_append_new(processes,
                              json_pack("{soso}", "hyperparameters",
                                        save_numbers(process->hyperparameters, hyperparameter_count(&gp->shape)),
                                        "weights", save_numbers(process->weights, gp->rows)));
    return json_pack("{sosososo}", "encoding", encoding_save(&gp->shape.encoding), "scale",
                     target_scale_save(&gp->shape.scale), "processes", processes, "features",
                     save_numbers(gp->features, gp->rows * gp->shape.encoding.features.count));
}

static bool load_into(Gp *gp, const json_t *saved, size_t inputs) {
    const json_t *processes = json_object_get(saved, "processes");
    gp->rows = saved_length(json_array_get(processes, 0), "weights");
    if (!encoding_load(&gp->shape.encoding, json_object_get(saved, "encoding"), inputs) ||
        !target_scale_load(&gp->shape.scale, json_object_get(saved, "scale")) ||
        json_array_size(processes) > MOST_FOLDS || !gp->rows || gp->rows > GP_MOST_ROWS)
        return false;
    shape_find_dimensions(&gp->shape);
    gp->features = load_numbers(saved, "features", gp->rows * gp->shape.encoding.features.count);
    while (gp->features && gp->count < json_array_size(processes)) {
        const json_t *one = json_array_get(processes, gp->count);
        double *hyperparameters = load_numbers(one, "hyperparameters", hyperparameter_count(&gp->shape));
        if (!hyperparameters)
            return false;
        GaussianProcess *process = &gp->processes[gp->count++];
        *process = process_new(&gp->shape, hyperparameters, gp->features, gp->rows);
        process->weights = load_numbers(one, "weights", gp->rows);
        if (!process->weights)
            return false;
    }
    return gp->count && process_factor(gp->processes);
}

static void *load(const json_t *saved, size_t inputs, size_t targets) {
    (void)targets;
    Gp *gp = allocate(1, sizeof *gp);
    if (load_into(gp, saved, inputs))
        return gp;
    release(gp);
    return NULL;
}

const ModelType GP_MODEL = {"gp", 1, fit, predict, save, load, release};
