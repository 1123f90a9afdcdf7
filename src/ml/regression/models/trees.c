/* Boosted trees, for large tables and for targets that jump. Cross-validation chooses their depth and number. */
#include "base/numbers.h"
#include "base/system/parallel.h"
#include "ml/encoding.h"
#include "ml/model.h"
#include "ml/target_scale.h"
#include "ml/trees/boosting.h"

#include <math.h>

enum { MOST_FOLDS = 5, LARGE_TABLE = 10000, MOST_ROUNDS = 600 };

/* A large table gets fewer trees and deeper ones. */
enum { LARGE_FOLDS = 4, LARGE_ROUNDS = 160, LARGE_DEPTH = 10 };

/* Trees that err this many times as much as a rival would get no share of a blend with it. Fewer rows than these are
 * too few to tell. */
static const double HOPELESS = 2.5;
enum { FEWEST_ROWS_TO_GIVE_UP = 200 };

typedef struct {
    Encoding encoding;
    TargetScale scale;
    Forest forest;
} Trees;

typedef struct {
    Boosting boosting;
    size_t rounds[MOST_FOLDS];
    double errors[MOST_FOLDS];
    double *held_out; /* scaled */
} BoostingTrial;

/* Each fold at each depth, fold after fold. */
typedef struct {
    BoostingTrial trials[2];
    size_t depths;
    size_t folds;
    size_t done;
} CrossValidation;

static bool try_fold(void *context, size_t index) {
    CrossValidation *validation = context;
    BoostingTrial *trial = &validation->trials[index % validation->depths];
    size_t fold = validation->done + index / validation->depths;
    const Boosting *boosting = &trial->boosting;
    size_t width = boosting->bins->features;
    bool *is_held_out = allocate(boosting->bins->rows, sizeof *is_held_out);
    for (size_t row = 0; row < boosting->bins->rows; row++)
        is_held_out[row] = fold_of(row, validation->folds, boosting->seed) == fold;
    Forest forest = boost_trees(boosting, is_held_out);
    trial->rounds[fold] = forest.roots.count;
    for (size_t row = 0; row < boosting->bins->rows; row++) {
        if (!is_held_out[row])
            continue;
        forest_evaluate(&forest, boosting->features + row * width, width, 1, &trial->held_out[row]);
        trial->errors[fold] += fabs(trial->held_out[row] - boosting->targets[row]);
    }
    forest_free(&forest);
    free(is_held_out);
    return true;
}

static CrossValidation validation_new(Boosting boosting) {
    bool is_large = boosting.bins->rows > LARGE_TABLE;
    CrossValidation validation = {.depths = is_large ? 1 : 2, .folds = is_large ? LARGE_FOLDS : MOST_FOLDS};
    for (size_t i = 0; i < validation.depths; i++) {
        boosting.depth = is_large ? LARGE_DEPTH : 3 * (i + 1);
        validation.trials[i] = (BoostingTrial){boosting, .held_out = allocate(boosting.bins->rows, sizeof(double))};
    }
    return validation;
}

static double error_of(const BoostingTrial *trial) {
    double sum = 0;
    for (size_t fold = 0; fold < MOST_FOLDS; fold++)
        sum += trial->errors[fold];
    return sum;
}

/* Goes on until so many folds are done, and gives the depth that is best on them. */
static const BoostingTrial *validate(CrossValidation *validation, size_t folds, size_t threads) {
    parallel_for((folds - validation->done) * validation->depths, threads, try_fold, validation);
    validation->done = folds;
    const BoostingTrial *deepest = &validation->trials[validation->depths - 1];
    return error_of(validation->trials) <= error_of(deepest) ? validation->trials : deepest;
}

/* Judges by the first fold. */
static bool is_hopeless(CrossValidation *validation, const Training *training, const TargetScale *scale) {
    if (!training->rival || training->examples.rows < FEWEST_ROWS_TO_GIVE_UP)
        return false;
    const BoostingTrial *best = validate(validation, 1, training->threads);
    double rivals = 0;
    for (size_t row = 0; row < training->examples.rows; row++)
        if (fold_of(row, validation->folds, training->seed) == 0)
            rivals += fabs(target_to_scale(scale, training->rival[row]) - best->boosting.targets[row]);
    return error_of(best) > HOPELESS * rivals;
}

static void grow_best(Trees *trees, CrossValidation *validation, size_t threads, Outputs held_out) {
    const BoostingTrial *best = validate(validation, validation->folds, threads);
    Boosting boosting = best->boosting;
    boosting.rounds = 0;
    for (size_t fold = 0; fold < validation->folds; fold++)
        boosting.rounds += divide_up(best->rounds[fold], validation->folds);
    trees->forest = boost_trees(&boosting, NULL);
    for (size_t row = 0; row < boosting.bins->rows; row++)
        held_out.values[row] = target_from_scale(&trees->scale, best->held_out[row]);
}

static void release(void *model) {
    Trees *trees = model;
    if (!trees)
        return;
    encoding_free(&trees->encoding);
    forest_free(&trees->forest);
    free(trees);
}

static void *fit(const Training *training, Outputs held_out) {
    const Examples *examples = &training->examples;
    Trees *trees = allocate(1, sizeof *trees);
    *trees = (Trees){.encoding = encoding_new(examples, ENCODE_LOGS), .scale = target_scale_standard(examples, 0)};
    double *features = encode_rows(&trees->encoding, examples->values, examples->rows);
    double *targets = allocate(examples->rows, sizeof *targets);
    for (size_t row = 0; row < examples->rows; row++)
        targets[row] = target_to_scale(&trees->scale, examples->targets[row]);
    Bins bins = bins_new(features, examples->rows, trees->encoding.features.count);
    Boosting boosting = {.features = features, .bins = &bins, .targets = targets, .seed = training->seed};
    boosting.rounds = examples->rows > LARGE_TABLE ? LARGE_ROUNDS : MOST_ROUNDS;
    boosting.rate = examples->rows > LARGE_TABLE ? 0.15 : 0.07;
    CrossValidation validation = validation_new(boosting);
    if (is_hopeless(&validation, training, &trees->scale)) {
        release(trees);
        trees = NULL;
    } else {
        grow_best(trees, &validation, training->threads, held_out);
    }
    for (size_t i = 0; i < validation.depths; i++)
        free(validation.trials[i].held_out);
    bins_free(&bins);
    free(features);
    free(targets);
    return trees;
}

static void predict(const void *model, const double *values, size_t rows, Outputs outputs) {
    const Trees *trees = model;
    double *features = encode_rows(&trees->encoding, values, rows);
    forest_evaluate(&trees->forest, features, trees->encoding.features.count, rows, outputs.values);
    for (size_t row = 0; row < rows; row++)
        outputs.values[row] = target_from_scale(&trees->scale, outputs.values[row]);
    free(features);
}

static json_t *save(const void *model) {
    const Trees *trees = model;
    return json_pack("{sososo}", "encoding", encoding_save(&trees->encoding), "scale", target_scale_save(&trees->scale),
                     "forest", forest_save(&trees->forest));
}

static void *load(const json_t *saved, size_t inputs, size_t targets) {
    (void)targets;
    Trees *trees = allocate(1, sizeof *trees);
    if (encoding_load(&trees->encoding, json_object_get(saved, "encoding"), inputs) &&
        target_scale_load(&trees->scale, json_object_get(saved, "scale")) &&
        forest_load(&trees->forest, json_object_get(saved, "forest"), trees->encoding.features.count))
        return trees;
    release(trees);
    return NULL;
}

const ModelType TREES_MODEL = {"trees", 1, fit, predict, save, load, release};
