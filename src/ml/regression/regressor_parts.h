/* What a Regressor is made of. */
#pragma once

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
