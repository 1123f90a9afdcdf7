#include "base/system/host.h"
#include "ml/deep/layer.h"

static void forward(const Work *work) {
    const Layer *layer = work->layer;
    multiply_matrices((Product){plain_factor(work->input, layer->depth), plain_factor(work->parameters, layer->columns),
                                work->output, .rows = work->examples * layer->rows, layer->depth, layer->columns,
                                .bias = work->parameters + layer->depth * layer->columns, layer->rectifies});
}

HOT_LOOP static void stop_where_zero(float *restrict slopes, const float *restrict outputs, size_t count) {
    for (size_t i = 0; i < count; i++)
        slopes[i] = outputs[i] > 0 ? slopes[i] : 0;
}

static void backward(const Work *work) {
    const Layer *layer = work->layer;
    size_t rows = work->examples * layer->rows;
    if (layer->rectifies)
        stop_where_zero(work->output_slopes, work->output, rows * layer->columns);
    for (size_t row = 0; row < rows; row++)
        add_floats(work->parameter_slopes + layer->depth * layer->columns, work->output_slopes + row * layer->columns,
                   layer->columns);
    Factor slopes = plain_factor(work->output_slopes, layer->columns);
    multiply_matrices((Product){transposed_factor(work->input, layer->depth), slopes, work->parameter_slopes,
                                .rows = layer->depth, rows, layer->columns, .adds = true});
    if (work->input_slopes)
        multiply_matrices((Product){slopes, transposed_factor(work->parameters, layer->columns), work->input_slopes,
                                    .rows = rows, layer->columns, layer->depth, .adds = true});
}

const LayerCode DENSE_CODE = {forward, backward, NULL};
