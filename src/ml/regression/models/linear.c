/* Ridge regression, in logarithms where it can be, with the penalty that predicts left-out rows best. */
#include "base/numbers.h"
#include "ml/encoding.h"
#include "ml/model.h"
#include "ml/ridge.h"
#include "ml/saved.h"
#include "ml/target_scale.h"

#include <math.h>
#include <string.h>

static const double PENALTIES[] = {1e-4, 1e-2, 0.1, 1, 10};

typedef struct {
    Encoding encoding;
    TargetScale scale;
    double *slopes;
    double intercept;
} Linear;

static double evaluate(const Linear *linear, const double *features) {
    double sum = linear->intercept;
    for (size_t i = 0; i < linear->encoding.features.count; i++)
        sum += linear->slopes[i] * features[i];
    return sum;
}

/* Gives the sum of the squared misses of left-out rows. */
static double fit_slopes(const Points *points, const double *targets, double penalty, double *slopes, double *misses) {
    for (size_t i = 0; i < points->dimensions; i++)
        slopes[i] = penalty;
    Ridge *ridge = ridge_new(points, slopes);
    ridge_fit(ridge, targets, slopes, misses);
    ridge_free(ridge);
    double sum = 0;
    for (size_t row = 0; row < points->count; row++)
        sum += misses[row] * misses[row];
    return sum;
}

static void *fit(const Training *training, Outputs held_out) {
    const Examples *examples = &training->examples;
    size_t rows = examples->rows;
    Linear *linear = allocate(1, sizeof *linear);
    *linear = (Linear){.encoding = encoding_new(examples, ENCODE_LOGS), .scale = target_scale_standard(examples, 0)};
    linear->slopes = allocate(linear->encoding.features.count, sizeof *linear->slopes);
    double *features = encode_rows(&linear->encoding, examples->values, rows);
    double *targets = allocate(3 * rows, sizeof *targets);
    double *weights = targets + rows;
    double *misses = targets + 2 * rows;
    for (size_t row = 0; row < rows; row++) {
        targets[row] = target_to_scale(&linear->scale, examples->targets[row]);
        weights[row] = 1;
    }
    Points points = {features, weights, rows, linear->encoding.features.count};
    double best = PENALTIES[0];
    double least = INFINITY;
    for (size_t i = 0; i < COUNT_OF(PENALTIES); i++) {
        double error = fit_slopes(&points, targets, PENALTIES[i], linear->slopes, misses);
        best = error < least ? PENALTIES[i] : best;
        least = fmin(error, least);
    }
    fit_slopes(&points, targets, best, linear->slopes, misses);
    double shortfall = 0;
    for (size_t row = 0; row < rows; row++) {
        shortfall += targets[row] - evaluate(linear, point_at(&points, row));
        held_out.values[row] = target_from_scale(&linear->scale, targets[row] - misses[row]);
    }
    linear->intercept = shortfall / (double)rows;
    free(features);
    free(targets);
    return linear;
}

static void predict(const void *model, const double *values, size_t rows, Outputs outputs) {
    const Linear *linear = model;
    double *features = encode_rows(&linear->encoding, values, rows);
    for (size_t row = 0; row < rows; row++)
        outputs.values[row] =
            target_from_scale(&linear->scale, evaluate(linear, features + row * linear->encoding.features.count));
    free(features);
}

static void release(void *model) {
    Linear *linear = model;
    if (!linear)
        return;
    encoding_free(&linear->encoding);
    free(linear->slopes);
    free(linear);
}

static json_t *save(const void *model) {
    const Linear *linear = model;
    return json_pack("{sosososf}", "encoding", encoding_save(&linear->encoding), "scale",
                     target_scale_save(&linear->scale), "slopes",
                     save_numbers(linear->slopes, linear->encoding.features.count), "intercept", linear->intercept);
}

static void *load(const json_t *saved, size_t inputs, size_t targets) {
    (void)targets;
    Linear *linear = allocate(1, sizeof *linear);
    if (encoding_load(&linear->encoding, json_object_get(saved, "encoding"), inputs) &&
        target_scale_load(&linear->scale, json_object_get(saved, "scale")) &&
        json_unpack((json_t *)saved, "{sF}", "intercept", &linear->intercept) == 0)
        linear->slopes = load_numbers(saved, "slopes", linear->encoding.features.count);
    if (linear->slopes)
        return linear;
    release(linear);
    return NULL;
}

const ModelType LINEAR_MODEL = {"linear", 1, fit, predict, save, load, release};
