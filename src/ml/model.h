/* One kind of model, as regressor.c sees it. Each is a file in models/. */
#pragma once

#include "ml/examples.h"

#include <jansson.h>
#include <stdint.h>

/* The most rows that a model is asked to predict at once. */
enum { PREDICTION_BLOCK = 64 };

typedef struct {
    Examples examples;
    uint64_t seed;
    size_t threads;
    const void *earlier; /* a model of this type with as many inputs, or NULL */
    bool is_quick;
    /* Another model's held-out predictions, or NULL. Trees give up, and fit nothing, if they err far more than that. */
    const double *rival;
} Training;

/* Both are laid out as targets are, and start as NaN, which a model leaves where it has nothing to say. */
typedef struct {
    double *values;
    double *spreads; /* NULL when they are not wanted */
} Outputs;

typedef struct {
    const char *name;
    size_t most_targets; /* that one model learns together */
    /* Also predicts each example without having learned from it, and is always given room for the spreads. */
    void *(*fit)(const Training *training, Outputs held_out);
    void (*predict)(const void *model, const double *values, size_t rows, Outputs outputs);
    json_t *(*save)(const void *model);
    /* NULL if anything is amiss. */
    void *(*load)(const json_t *saved, size_t inputs, size_t targets);
    /* Takes NULL too. */
    void (*free)(void *model);
} ModelType;

extern const ModelType AUTO_MODEL, GP_MODEL, TREES_MODEL, ANN_MODEL, ADABOOST_MODEL, ACTBOOST_MODEL, LINEAR_MODEL,
    DEEP_MODEL;

/* To be freed. */
double *allocate_unknown(size_t count);

/* Folds differ in size by one at most, and a row keeps its fold as more rows are added. */
size_t fold_of(size_t row, size_t folds, uint64_t seed);
/* A seed for one of several things that must not share random numbers. */
uint64_t seed_for(uint64_t seed, size_t index);
