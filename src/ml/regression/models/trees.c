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

typedef struct {
    Encoding encoding;
    TargetScale scale;
    Forest forest;
} Trees;

typedef struct {
    Boosting boosting;
    size_t folds;
    size_t rounds[MOST_FOLDS];
    double *held_out; /* scaled */
    double error;
} BoostingTrial;

static bool try_fold(void *context, size_t fold) {
    BoostingTrial *trial = context;
    const Boosting *boosting = &trial->boosting;
    size_t width = boosting->bins->features;
    bool *is_held_out = allocate(boosting->bins->rows, sizeof *is_held_out);
    for (size_t row = 0; row < boosting->bins->rows; row++)
        is_held_out[row] = fold_of(row, trial->folds, boosting->seed) == fold;
    Forest forest = boost_trees(boosting, is_held_out);
    trial->rounds[fold] = forest.roots.count;
    for (size_t row = 0; row < boosting->bins->rows; row++)
        if (is_held_out[row])
            forest_evaluate(&forest, boosting->features + row * width, width, 1, &trial->held_out[row]);
    forest_free(&forest);
    free(is_held_out);
    return true;
}

static BoostingTrial try_depth(Boosting boosting, size_t depth, size_t threads) {
    size_t rows = boosting.bins->rows;
    BoostingTrial trial = {.boosting = boosting, .folds = rows > LARGE_TABLE ? LARGE_FOLDS : MOST_FOLDS};
    trial.boosting.depth = depth;
    trial.held_out = allocate(rows, sizeof *trial.held_out);
    parallel_for(trial.folds, threads, try_fold, &trial);
    trial.boosting.rounds = 0;
    for (size_t fold = 0; fold < trial.folds; fold++)
        trial.boosting.rounds += divide_up(trial.rounds[fold], trial.folds);
    for (size_t row = 0; row < rows; row++)
        trial.error += fabs(trial.held_out[row] - boosting.targets[row]);
    return trial;
}

static BoostingTrial best_trial(Boosting boosting, size_t threads) {
    if (boosting.bins->rows > LARGE_TABLE)
        return try_depth(boosting, LARGE_DEPTH, threads);
    BoostingTrial shallow = try_depth(boosting, 3, threads);
    BoostingTrial deep = try_depth(boosting, 6, threads);
    bool is_shallow = shallow.error <= deep.error;
    free(is_shallow ? deep.held_out : shallow.held_out);
    return is_shallow ? shallow : deep;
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
    BoostingTrial best = best_trial(boosting, training->threads);
    trees->forest = boost_trees(&best.boosting, NULL);
    for (size_t row = 0; row < examples->rows; row++)
        held_out.values[row] = target_from_scale(&trees->scale, best.held_out[row]);
    free(best.held_out);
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

static void release(void *model) {
    Trees *trees = model;
    if (!trees)
        return;
    encoding_free(&trees->encoding);
    forest_free(&trees->forest);
    free(trees);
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
