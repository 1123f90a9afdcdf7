/* What a Regressor is made of, and what its models show to each other. */
#pragma once

#include "ml/gp/process.h"
#include "ml/regression/error_bars.h"

struct Regressor {
    RegressorKind kind;
    const ModelType *type;
    size_t input_count;
    size_t target_count;
    void **models; /* each for the next type->most_targets targets */
    size_t model_count;
    ErrorBars *error_bars;
    double *held_out;
};

/* With room for its models and error_bars. */
Regressor *regressor_new(RegressorKind kind, size_t inputs, size_t targets);
size_t regressor_targets_of(const Regressor *model, size_t index);
/* One target's values alone. */
void regressor_predict_target(const Regressor *model, size_t target, const double *values, size_t rows, size_t threads,
                              double *results);

/* Beyond this many rows a Gaussian process uses a random part of them, since the time grows with their cube. */
enum { GP_MOST_ROWS = 2000 };

/* The process that a model of GP_MODEL takes its spreads from. */
const GaussianProcess *gp_first_process(const void *model);

/* Of a model of AUTO_MODEL: its part of GP_MODEL, or NULL; and its shares in words, to be freed. */
const void *auto_gp(const void *model);
char *auto_describe(const void *model);
