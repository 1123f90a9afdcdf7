/* Long short-term memory. All examples take each step together, so that the recurrence is one product a step. */
#include "ml/deep/layer.h"

#include <math.h>
#include <string.h>

/* The saved of each row: the gates after their squashing, then the cell. */
enum { ENTER, FORGET, CANDIDATE, SHOW, GATES, CELL = GATES, NOTES };

static float sigmoid(float x) {
    return 1 / (1 + expf(-x));
}

static float squash(float x) {
    return 2 * sigmoid(2 * x) - 1;
}

/* `earlier` is the saved of the step before, or NULL. */
static void step_forward(float *own, const float *earlier, float *output, size_t width) {
    for (size_t i = 0; i < width; i++) {
        float enter = own[ENTER * width + i] = sigmoid(own[ENTER * width + i]);
        float forget = own[FORGET * width + i] = sigmoid(own[FORGET * width + i] + FORGET_BIAS);
        float candidate = own[CANDIDATE * width + i] = squash(own[CANDIDATE * width + i]);
        float show = own[SHOW * width + i] = sigmoid(own[SHOW * width + i]);
        own[CELL * width + i] = enter * candidate + (earlier ? forget * earlier[CELL * width + i] : 0);
        output[i] = show * squash(own[CELL * width + i]);
    }
}

static void forward(const Work *work) {
    size_t rows = work->layer->rows;
    size_t width = work->layer->columns;
    for (size_t row = 0; row < work->examples * rows; row++)
        memcpy(work->saved + row * NOTES * width, work->input + row * GATES * width, GATES * width * sizeof(float));
    for (size_t step = rows; step--;) {
        bool has_earlier = step + 1 < rows;
        if (has_earlier)
            multiply_matrices((Product){plain_factor(work->output + (step + 1) * width, rows * width),
                                        plain_factor(work->parameters, GATES * width),
                                        work->saved + step * NOTES * width, rows * NOTES * width, work->examples, width,
                                        GATES * width, .adds = true});
        for (size_t row = step; row < work->examples * rows; row += rows) {
            float *own = work->saved + row * NOTES * width;
            step_forward(own, has_earlier ? own + NOTES * width : NULL, work->output + row * width, width);
        }
    }
}

/* Replaces the step's gates by their gradients, and its cell by the gradient of the cell before. */
static void step_backward(float *own, const float *earlier, const float *later, const float *gradients, size_t width) {
    for (size_t i = 0; i < width; i++) {
        float enter = own[ENTER * width + i];
        float forget = own[FORGET * width + i];
        float candidate = own[CANDIDATE * width + i];
        float show = own[SHOW * width + i];
        float shown = squash(own[CELL * width + i]);
        float cell_gradient = gradients[i] * show * (1 - shown * shown) + (later ? later[CELL * width + i] : 0);
        own[ENTER * width + i] = cell_gradient * candidate * enter * (1 - enter);
        own[FORGET * width + i] = earlier ? cell_gradient * earlier[CELL * width + i] * forget * (1 - forget) : 0;
        own[CANDIDATE * width + i] = cell_gradient * enter * (1 - candidate * candidate);
        own[SHOW * width + i] = gradients[i] * shown * show * (1 - show);
        own[CELL * width + i] = cell_gradient * forget;
    }
}

static void backward(const Work *work) {
    size_t rows = work->layer->rows;
    size_t width = work->layer->columns;
    for (size_t step = 0; step < rows; step++) {
        bool has_earlier = step + 1 < rows;
        for (size_t row = step; row < work->examples * rows; row += rows) {
            float *own = work->saved + row * NOTES * width;
            step_backward(own, has_earlier ? own + NOTES * width : NULL, step ? own - NOTES * width : NULL,
                          work->output_gradients + row * width, width);
            add_floats(work->input_gradients + row * GATES * width, own, GATES * width);
        }
        if (!has_earlier)
            return;
        Factor gate_gradients = plain_factor(work->saved + step * NOTES * width, rows * NOTES * width);
        multiply_matrices((Product){transposed_factor(work->output + (step + 1) * width, rows * width), gate_gradients,
                                    work->parameter_gradients, .rows = width, work->examples, GATES * width,
                                    .adds = true});
        multiply_matrices((Product){gate_gradients, transposed_factor(work->parameters, GATES * width),
                                    work->output_gradients + (step + 1) * width, rows * width, work->examples,
                                    GATES * width, width, .adds = true});
    }
}

static size_t saved(const Layer *layer) {
    return NOTES * layer_size(layer);
}

const LayerFunctions LSTM_FUNCTIONS = {forward, backward, saved};
