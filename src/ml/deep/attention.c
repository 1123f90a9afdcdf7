/* Scaled dot-product attention, in heads of HEAD_WIDTH channels. The rows are a multiple of COLUMN_GROUP. Its saved are
 * each head's weights, and room for the gradients of one. */
#include "ml/deep/layer.h"

#include <math.h>

static const float SCALE = 0.25F;
_Static_assert(HEAD_WIDTH == 16, "SCALE is one over its root");

/* Where one head of one example is. */
typedef struct {
    size_t rows, step;
    size_t queries, keys, values; /* in the input, with rows `step` apart */
    size_t output;
    float *weights, *spare;
} Head;

static size_t saved(const Layer *layer) {
    return (layer->columns / HEAD_WIDTH + 1) * layer->rows * layer->rows;
}

static void for_each_head(const Work *work, void (*visit)(const Work *work, Head head)) {
    const Layer *layer = work->layer;
    size_t square = layer->rows * layer->rows;
    for (size_t example = 0; example < work->examples; example++) {
        float *spare = work->saved + example * saved(layer);
        for (size_t column = 0; column < layer->columns; column += HEAD_WIDTH) {
            size_t queries = 3 * example * layer_size(layer) + column;
            visit(work, (Head){layer->rows, 3 * layer->columns, queries, queries + layer->columns,
                               queries + 2 * layer->columns, example * layer_size(layer) + column,
                               spare + (1 + column / HEAD_WIDTH) * square, spare});
        }
    }
}

static void softmax(float *scores, size_t count) {
    float most = scores[0];
    float sum = 0;
    for (size_t i = 1; i < count; i++)
        most = scores[i] > most ? scores[i] : most;
    for (size_t i = 0; i < count; i++)
        sum += scores[i] = expf(SCALE * (scores[i] - most));
    for (size_t i = 0; i < count; i++)
        scores[i] /= sum;
}

static void head_forward(const Work *work, Head head) {
    multiply_matrices((Product){plain_factor(work->input + head.queries, head.step),
                                transposed_factor(work->input + head.keys, head.step), head.weights, .rows = head.rows,
                                HEAD_WIDTH, head.rows});
    for (size_t row = 0; row < head.rows; row++)
        softmax(head.weights + row * head.rows, head.rows);
    multiply_matrices((Product){plain_factor(head.weights, head.rows),
                                plain_factor(work->input + head.values, head.step), work->output + head.output,
                                work->layer->columns, .rows = head.rows, head.rows, HEAD_WIDTH});
}

static void softmax_backward(float *gradients, const float *weights, size_t count) {
    float mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += gradients[i] * weights[i];
    for (size_t i = 0; i < count; i++)
        gradients[i] = SCALE * weights[i] * (gradients[i] - mean);
}

static void add_to_input_gradients(const Work *work, Head head, size_t part, Factor square, Factor channels) {
    multiply_matrices((Product){square, channels, work->input_gradients + part, head.step, head.rows, head.rows,
                                HEAD_WIDTH, .adds = true});
}

static void head_backward(const Work *work, Head head) {
    Factor gradients = plain_factor(work->output_gradients + head.output, work->layer->columns);
    add_to_input_gradients(work, head, head.values, transposed_factor(head.weights, head.rows), gradients);
    multiply_matrices((Product){gradients, transposed_factor(work->input + head.values, head.step), head.spare,
                                .rows = head.rows, HEAD_WIDTH, head.rows});
    for (size_t row = 0; row < head.rows; row++)
        softmax_backward(head.spare + row * head.rows, head.weights + row * head.rows, head.rows);
    add_to_input_gradients(work, head, head.queries, plain_factor(head.spare, head.rows),
                           plain_factor(work->input + head.keys, head.step));
    add_to_input_gradients(work, head, head.keys, transposed_factor(head.spare, head.rows),
                           plain_factor(work->input + head.queries, head.step));
}

static void forward(const Work *work) {
    for_each_head(work, head_forward);
}

static void backward(const Work *work) {
    for_each_head(work, head_backward);
}

const LayerFunctions ATTENTION_FUNCTIONS = {forward, backward, saved};
