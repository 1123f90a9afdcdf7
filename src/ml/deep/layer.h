/* What each kind of layer implements. */
#pragma once

#include "ml/deep/net.h"
#include "ml/kernels/kernels.h"

/* One layer on one batch. A gradient is the loss's derivative by a value or parameter. */
typedef struct {
    const Layer *layer;
    size_t examples;
    const float *input, *other, *parameters;
    float *output;
    float *saved; /* what the forward pass saves for the backward pass */
    /* The backward pass may overwrite the output's gradients, and adds to the rest. The net's input has none. */
    float *output_gradients, *input_gradients, *other_gradients, *parameter_gradients;
} Work;

typedef struct {
    void (*forward)(const Work *work);
    void (*backward)(const Work *work);
    size_t (*saved)(const Layer *layer); /* floats for each example; NULL for none */
} LayerFunctions;

extern const LayerFunctions DENSE_FUNCTIONS, SUM_FUNCTIONS, POSITION_FUNCTIONS, POOL_FUNCTIONS, FIRST_ROW_FUNCTIONS,
    NORM_FUNCTIONS, LSTM_FUNCTIONS, ATTENTION_FUNCTIONS;

static const float NORM_EPSILON = 1e-5F;
/* Added to an LSTM's forget gate, so that it starts by remembering. */
static const float FORGET_BIAS = 1;

static inline void multiply_matrices(Product product) {
    product.result_step = product.result_step ? product.result_step : product.columns;
    host_kernels()->multiply_fused(&product);
}

void add_floats(float *restrict sums, const float *restrict more, size_t count);
