/* Models that predict numbers from a row of inputs, and know how wrong they are.
 *
 * A fit depends on its examples and seed alone, never on the thread count. A fitted model is never changed, so any
 * number of threads may ask it at once. Rows are laid out as in Examples. */
#pragma once

#include "base/error.h"
#include "ml/examples.h"

#include <jansson.h>
#include <stdint.h>

typedef enum {
    REGRESSOR_AUTO,     /* the others, chosen and blended by cross-validation */
    REGRESSOR_GP,       /* a Gaussian process */
    REGRESSOR_TREES,    /* boosted trees */
    REGRESSOR_ANN,      /* the ten-fold ensemble of Ipek et al. */
    REGRESSOR_ADABOOST, /* AdaBoost.RT of networks */
    REGRESSOR_ACTBOOST, /* the mean of two such committees, as in Li et al. */
    REGRESSOR_LINEAR,
    REGRESSOR_KINDS,
} RegressorKind;

enum { FEWEST_EXAMPLES = 5 };

typedef struct Regressor Regressor;

/* May be left zeroed. */
typedef struct {
    uint64_t seed;
    size_t threads; /* 0 means all */
    /* A fit to the same inputs and targets, or NULL. Gaussian processes start from its hyperparameters, which is
     * several times faster. */
    const Regressor *earlier;
    /* For a model that only steers a search: it leaves out the cross-validation where that costs extra fits, and so
     * may have NaN for its error and intervals. With `earlier`, a Gaussian process takes only a few steps.
     * A quick blend is its Gaussian process alone. */
    bool is_quick;
    /* Looks in the user's cache for each target's model, and keeps it there. Not for a quick fit or a warm start. */
    bool is_kept;
} FitOptions;

typedef struct {
    double value;
    double spread; /* a standard deviation, in the target's units: of an ensemble's members, or the process's own */
    double low;    /* a 95% interval, calibrated on held-out rows */
    double high;
} Prediction;

/* As users write it: "auto", "gp", "trees", "ann", "adaboost", "actboost", "linear". */
const char *regressor_kind_name(RegressorKind kind);
bool regressor_kind_parse(const char *name, RegressorKind *kind, Error *error);

/* Copies what it needs. Fails only with fewer than FEWEST_EXAMPLES rows, or numbers that Examples rules out. */
Regressor *regressor_fit(RegressorKind kind, const Examples *examples, const FitOptions *options, Error *error);
void regressor_free(Regressor *model);

/* Both fill target_count results a row. The second is faster for a Gaussian process. */
void regressor_predict(const Regressor *model, const double *values, size_t rows, size_t threads, Prediction *results);
void regressor_predict_values(const Regressor *model, const double *values, size_t rows, size_t threads,
                              double *results);

size_t regressor_input_count(const Regressor *model);
size_t regressor_target_count(const Regressor *model);

/* Of the absolute error as a fraction of the truth (0.01 is 1%), over the fair rows, each held out. */
typedef struct {
    double mean;
    double deviation; /* from row to row */
    double margin;    /* of the mean, at 95% */
} ErrorEstimate;

ErrorEstimate regressor_error(const Regressor *model, size_t target);
/* Each example as predicted without it, laid out as Examples' targets. NULL for a model that was loaded. */
const double *regressor_held_out(const Regressor *model);
/* What predicts a target, such as "gp" or "70% gp, 30% trees". To be freed. */
char *regressor_describe(const Regressor *model, size_t target);

/* The JSON has its own version. Loading checks everything, since it comes from a file. */
json_t *regressor_save(const Regressor *model);
Regressor *regressor_load(const json_t *saved, Error *error);
