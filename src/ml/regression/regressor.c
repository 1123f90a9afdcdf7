#include "ml/regression/regressor_parts.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/system/parallel.h"
#include "ml/kernels/kernels.h"
#include "ml/regression/kept_model.h"

#include <math.h>
#include <string.h>

static const ModelType *const TYPES[REGRESSOR_KINDS] = {
    [REGRESSOR_AUTO] = &AUTO_MODEL,         [REGRESSOR_GP] = &GP_MODEL,
    [REGRESSOR_TREES] = &TREES_MODEL,       [REGRESSOR_ANN] = &ANN_MODEL,
    [REGRESSOR_ADABOOST] = &ADABOOST_MODEL, [REGRESSOR_ACTBOOST] = &ACTBOOST_MODEL,
    [REGRESSOR_LINEAR] = &LINEAR_MODEL,
};

const char *regressor_kind_name(RegressorKind kind) {
    return TYPES[kind]->name;
}

bool regressor_kind_parse(const char *name, RegressorKind *kind, Error *error) {
    for (*kind = 0; *kind < REGRESSOR_KINDS; ++*kind)
        if (strcasecmp(name, TYPES[*kind]->name) == 0)
            return true;
    char names[REGRESSOR_KINDS * 16] = "";
    for (size_t i = 0, length = 0; i < REGRESSOR_KINDS; i++)
        length += (size_t)snprintf(names + length, sizeof names - length, "%s%s", i ? ", " : "", TYPES[i]->name);
    return FAIL(error, "no kind of model is named '%.80s'; there are %s", name, names);
}

Regressor *regressor_new(RegressorKind kind, size_t inputs, size_t targets) {
    Regressor *model = allocate(1, sizeof *model);
    *model = (Regressor){.kind = kind, .type = TYPES[kind], .input_count = inputs, .target_count = targets};
    model->model_count = divide_up(targets, model->type->most_targets);
    model->models = allocate(model->model_count, sizeof *model->models);
    model->error_bars = allocate(targets, sizeof *model->error_bars);
    return model;
}

void regressor_free(Regressor *model) {
    if (!model)
        return;
    for (size_t i = 0; i < model->model_count; i++)
        model->type->free(model->models[i]);
    free(model->models);
    free(model->error_bars);
    free(model->held_out);
    free(model);
}

size_t regressor_targets_of(const Regressor *model, size_t index) {
    return min_u64(model->target_count - index * model->type->most_targets, model->type->most_targets);
}

static bool check_examples(const Examples *examples, Error *error) {
    /* Squares of larger numbers, or of the reciprocals of smaller, would overflow. */
    const double largest = 1e100;
    if (examples->rows < FEWEST_EXAMPLES)
        return FAIL(error, "a model needs at least %d rows to learn from, not %zu", FEWEST_EXAMPLES, examples->rows);
    if (!examples->input_count || !examples->target_count)
        return FAIL(error, "a model needs at least one input and one target");
    for (size_t i = 0; i < examples->rows * examples->input_count; i++)
        if (!isfinite(examples->values[i]))
            return FAIL(error, "cannot learn from an input of %g", examples->values[i]);
    for (size_t i = 0; i < examples->rows * examples->target_count; i++)
        if (!(fabs(examples->targets[i]) < largest && fabs(examples->targets[i]) > 1 / largest))
            return FAIL(error, "cannot learn from a target of %g", examples->targets[i]);
    return true;
}

static void copy_columns(double *to, size_t to_width, const double *from, size_t from_width, size_t rows) {
    for (size_t row = 0; row < rows; row++)
        memcpy(to + row * to_width, from + row * from_width, min_u64(to_width, from_width) * sizeof *to);
}

static const void *earlier_model(const Regressor *model, const Regressor *earlier, size_t index) {
    if (!earlier || earlier->input_count != model->input_count || earlier->target_count != model->target_count)
        return NULL;
    if (earlier->kind == REGRESSOR_AUTO && model->kind == REGRESSOR_GP)
        return auto_gp(earlier->models[index]);
    return earlier->kind == model->kind ? earlier->models[index] : NULL;
}

typedef struct {
    Regressor *model;
    const Examples *examples;
    const FitOptions *options;
} RegressorWork;

static bool fit_model(void *context, size_t index) {
    const RegressorWork *fitting = context;
    Regressor *model = fitting->model;
    const FitOptions *options = fitting->options;
    size_t rows = fitting->examples->rows;
    size_t first = index * model->type->most_targets;
    size_t count = regressor_targets_of(model, index);
    double *targets = allocate(rows * count, sizeof *targets);
    copy_columns(targets, count, fitting->examples->targets + first, model->target_count, rows);
    Training training = {*fitting->examples, options->seed, options->threads,
                         earlier_model(model, options->earlier, index), .is_quick = options->is_quick};
    training.examples.targets = targets;
    training.examples.target_count = count;
    Outputs held_out = {allocate_unknown(rows * count), allocate_unknown(rows * count)};
    bool is_kept = options->is_kept && !training.is_quick && !training.earlier;
    model->models[index] =
        is_kept ? model_fit_or_recall(model->type, &training, held_out) : model->type->fit(&training, held_out);
    for (size_t target = 0; target < count; target++)
        model->error_bars[first + target] = error_bars_calibrate(&training.examples, target, held_out);
    copy_columns(model->held_out + first, model->target_count, held_out.values, count, rows);
    free(held_out.values);
    free(held_out.spreads);
    free(targets);
    return true;
}

Regressor *regressor_fit(RegressorKind kind, const Examples *examples, const FitOptions *options, Error *error) {
    if (!check_examples(examples, error))
        return NULL;
    Regressor *model = regressor_new(kind, examples->input_count, examples->target_count);
    model->held_out = allocate(examples->rows * examples->target_count, sizeof *model->held_out);
    /* A quick fit has no folds to spread over the threads. */
    parallel_for(model->model_count, options->is_quick ? options->threads : 1, fit_model,
                 &(RegressorWork){model, examples, options});
    return model;
}

typedef struct {
    const Regressor *model;
    const double *values;
    size_t rows;
    size_t first_target;
    size_t targets;
    Prediction *predictions; /* one of these two is filled */
    double *results;
} PredictionRequest;

static void predict_with(const PredictionRequest *request, size_t index, size_t first_row) {
    const Regressor *model = request->model;
    size_t rows = min_u64(request->rows - first_row, PREDICTION_BLOCK);
    size_t first = index * model->type->most_targets;
    size_t count = regressor_targets_of(model, index);
    double values[PREDICTION_BLOCK * TILE];
    double spreads[PREDICTION_BLOCK * TILE];
    for (size_t i = 0; i < rows * count; i++)
        values[i] = spreads[i] = NAN;
    model->type->predict(model->models[index], request->values + first_row * model->input_count, rows,
                         (Outputs){values, request->predictions ? spreads : NULL});
    size_t end = min_u64(first + count, request->first_target + request->targets);
    for (size_t target = max_u64(first, request->first_target); target < end; target++) {
        for (size_t row = 0; row < rows; row++) {
            size_t from = row * count + target - first;
            size_t to = (first_row + row) * request->targets + target - request->first_target;
            if (request->predictions)
                request->predictions[to] = error_bars_around(&model->error_bars[target], values[from], spreads[from]);
            else
                request->results[to] = values[from];
        }
    }
}

static bool predict_block(void *context, size_t block) {
    const PredictionRequest *request = context;
    size_t together = request->model->type->most_targets;
    for (size_t i = request->first_target / together; i * together < request->first_target + request->targets; i++)
        predict_with(request, i, block * PREDICTION_BLOCK);
    return true;
}

static void answer(PredictionRequest request, size_t threads) {
    parallel_for(divide_up(request.rows, PREDICTION_BLOCK), threads, predict_block, &request);
}

void regressor_predict(const Regressor *model, const double *values, size_t rows, size_t threads, Prediction *results) {
    answer((PredictionRequest){model, values, rows, 0, model->target_count, results, NULL}, threads);
}

void regressor_predict_values(const Regressor *model, const double *values, size_t rows, size_t threads,
                              double *results) {
    answer((PredictionRequest){model, values, rows, 0, model->target_count, NULL, results}, threads);
}

void regressor_predict_target(const Regressor *model, size_t target, const double *values, size_t rows, size_t threads,
                              double *results) {
    answer((PredictionRequest){model, values, rows, target, 1, NULL, results}, threads);
}

size_t regressor_input_count(const Regressor *model) {
    return model->input_count;
}

size_t regressor_target_count(const Regressor *model) {
    return model->target_count;
}

ErrorEstimate regressor_error(const Regressor *model, size_t target) {
    return model->error_bars[target].error;
}

const double *regressor_held_out(const Regressor *model) {
    return model->held_out;
}

char *regressor_describe(const Regressor *model, size_t target) {
    return model->kind == REGRESSOR_AUTO ? auto_describe(model->models[target]) : copy_text(model->type->name);
}
