/* What each kind of layer implements. */
#pragma once

#include "ml/deep/net.h"
#include "ml/kernels/kernels.h"

/* One layer on one batch. A slope is the loss's derivative by a value or parameter. */
typedef struct {
    const Layer *layer;
    size_t examples;
    const float *input, *other, *parameters;
    float *output;
    float *notes; /* what the forward pass saves for the backward pass */
    /* The backward pass may overwrite the output's slopes, and adds to the rest. The net's input has none. */
    float *output_slopes, *input_slopes, *other_slopes, *parameter_slopes;
} Work;

typedef struct {
    void (*forward)(const Work *work);
    void (*backward)(const Work *work);
    size_t (*notes)(const Layer *layer); /* floats for each example; NULL for none */
} LayerCode;

extern const LayerCode DENSE_CODE, SUM_CODE, POSITION_CODE, POOL_CODE, FIRST_ROW_CODE, NORM_CODE, LSTM_CODE,
    ATTENTION_CODE;

static const float NORM_EPSILON = 1e-5F;
/* Added to an LSTM's forget gate, so that it starts by remembering. */
static const float FORGET_BIAS = 1;

static inline void multiply_matrices(Product product) {
    product.result_step = product.result_step ? product.result_step : product.columns;
    host_kernels()->multiply_fused(&product);
}

void add_floats(float *restrict sums, const float *restrict more, size_t count);
