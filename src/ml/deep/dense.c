/* The fully connected layer. Its parameters are a row of weights for each input, and then a row of biases. */
#include "base/system/host.h"
#include "ml/deep/layer.h"

static void multiply(const Layer *layer, const Product *product) {
    const Kernels *kernels = host_kernels();
    (layer->is_reproducible ? kernels->multiply_unfused : kernels->multiply_fused)(product);
}

static void forward(const Work *work) {
    const Layer *layer = work->layer;
    size_t rows = work->examples * layer->rows;
    size_t columns = layer->columns;
    multiply(layer, &(Product){plain_factor(work->input, layer->input_step), plain_factor(work->parameters, columns),
                               work->output, columns, rows, layer->depth, columns,
                               .bias = work->parameters + layer->depth * columns, layer->rectifies});
    if (layer->has_tanh)
        host_kernels()->tanh_forward(work->output, rows * columns);
}

HOT_LOOP static void relu_backward(float *restrict gradients, const float *restrict outputs, size_t count) {
    for (size_t i = 0; i < count; i++)
        gradients[i] = outputs[i] > 0 ? gradients[i] : 0;
}

static void backward(const Work *work) {
    static const float ONE = 1;
    const Layer *layer = work->layer;
    size_t rows = work->examples * layer->rows;
    size_t columns = layer->columns;
    if (layer->rectifies)
        relu_backward(work->output_gradients, work->output, rows * columns);
    if (layer->has_tanh)
        host_kernels()->tanh_backward(work->output_gradients, work->output, rows * columns);
    Factor gradients = plain_factor(work->output_gradients, columns);
    /* A bias is the weight of an input that is always 1. */
    multiply(layer, &(Product){{&ONE, 0, 0},
                               gradients,
                               work->parameter_gradients + layer->depth * columns,
                               columns,
                               1,
                               rows,
                               columns,
                               .adds = true});
    multiply(layer, &(Product){transposed_factor(work->input, layer->input_step), gradients, work->parameter_gradients,
                               columns, layer->depth, rows, columns, .adds = true});
    if (work->input_gradients)
        multiply(layer, &(Product){gradients, transposed_factor(work->parameters, columns), work->input_gradients,
                                   layer->input_step, rows, layer->units, layer->depth, .adds = true});
}

const LayerFunctions DENSE_FUNCTIONS = {forward, backward, NULL};
