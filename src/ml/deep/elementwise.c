/* The layers that only add or copy. */
#include "base/system/host.h"
#include "ml/deep/layer.h"

#include <string.h>

HOT_LOOP static void add_each(float *restrict sums, const float *restrict more, size_t count) {
    for (size_t i = 0; i < count; i++)
        sums[i] += more[i];
}

void add_floats(float *restrict sums, const float *restrict more, size_t count) {
    add_each(sums, more, count);
}

static size_t outputs(const Work *work) {
    return work->examples * layer_size(work->layer);
}

static void sum_forward(const Work *work) {
    memcpy(work->output, work->input, outputs(work) * sizeof(float));
    add_floats(work->output, work->other, outputs(work));
}

static void sum_backward(const Work *work) {
    add_floats(work->input_gradients, work->output_gradients, outputs(work));
    add_floats(work->other_gradients, work->output_gradients, outputs(work));
}

static void position_forward(const Work *work) {
    memcpy(work->output, work->input, outputs(work) * sizeof(float));
    for (size_t at = 0; at < outputs(work); at += layer_size(work->layer))
        add_floats(work->output + at, work->parameters, layer_size(work->layer));
}

static void position_backward(const Work *work) {
    add_floats(work->input_gradients, work->output_gradients, outputs(work));
    for (size_t at = 0; at < outputs(work); at += layer_size(work->layer))
        add_floats(work->parameter_gradients, work->output_gradients + at, layer_size(work->layer));
}

static void pool_forward(const Work *work) {
    size_t columns = work->layer->columns;
    for (size_t at = 0; at < outputs(work); at += columns)
        for (size_t i = 0; i < columns; i++)
            work->output[at + i] = (work->input[2 * at + i] + work->input[2 * at + columns + i]) / 2;
}

static void pool_backward(const Work *work) {
    size_t columns = work->layer->columns;
    for (size_t i = 0; i < outputs(work); i++)
        work->output_gradients[i] /= 2;
    for (size_t at = 0; at < outputs(work); at += columns) {
        add_floats(work->input_gradients + 2 * at, work->output_gradients + at, columns);
        add_floats(work->input_gradients + 2 * at + columns, work->output_gradients + at, columns);
    }
}

static void first_row_forward(const Work *work) {
    const Layer *layer = work->layer;
    for (size_t i = 0; i < work->examples; i++)
        memcpy(work->output + i * layer->columns, work->input + i * layer->depth, layer->columns * sizeof(float));
}

static void first_row_backward(const Work *work) {
    const Layer *layer = work->layer;
    for (size_t i = 0; i < work->examples; i++)
        add_floats(work->input_gradients + i * layer->depth, work->output_gradients + i * layer->columns,
                   layer->columns);
}

const LayerFunctions SUM_FUNCTIONS = {sum_forward, sum_backward, NULL};
const LayerFunctions POSITION_FUNCTIONS = {position_forward, position_backward, NULL};
const LayerFunctions POOL_FUNCTIONS = {pool_forward, pool_backward, NULL};
const LayerFunctions FIRST_ROW_FUNCTIONS = {first_row_forward, first_row_backward, NULL};
