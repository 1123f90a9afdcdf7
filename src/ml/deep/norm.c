/* Layer normalisation. Its saved are each row's mean and the inverse of its deviation. */
#include "ml/deep/layer.h"

#include <math.h>

static void forward(const Work *work) {
    size_t columns = work->layer->columns;
    for (size_t row = 0; row < work->examples * work->layer->rows; row++) {
        const float *input = work->input + row * columns;
        float mean = 0;
        float variance = 0;
        for (size_t i = 0; i < columns; i++)
            mean += input[i];
        mean /= (float)columns;
        for (size_t i = 0; i < columns; i++)
            variance += (input[i] - mean) * (input[i] - mean);
        float inverse = 1 / sqrtf(variance / (float)columns + NORM_EPSILON);
        for (size_t i = 0; i < columns; i++)
            work->output[row * columns + i] =
                (input[i] - mean) * inverse * work->parameters[i] + work->parameters[columns + i];
        work->saved[2 * row] = mean;
        work->saved[2 * row + 1] = inverse;
    }
}

static void backward(const Work *work) {
    size_t columns = work->layer->columns;
    for (size_t row = 0; row < work->examples * work->layer->rows; row++) {
        const float *input = work->input + row * columns;
        float *gradients = work->output_gradients + row * columns;
        float mean = work->saved[2 * row];
        float inverse = work->saved[2 * row + 1];
        float sum = 0;
        float along = 0;
        for (size_t i = 0; i < columns; i++) {
            float normal = (input[i] - mean) * inverse;
            work->parameter_gradients[i] += gradients[i] * normal;
            work->parameter_gradients[columns + i] += gradients[i];
            gradients[i] *= work->parameters[i];
            sum += gradients[i];
            along += gradients[i] * normal;
        }
        for (size_t i = 0; i < columns; i++)
            work->input_gradients[row * columns + i] +=
                inverse * (gradients[i] - (sum + (input[i] - mean) * inverse * along) / (float)columns);
    }
}

static size_t saved(const Layer *layer) {
    return 2 * layer->rows;
}

const LayerFunctions NORM_FUNCTIONS = {forward, backward, saved};
