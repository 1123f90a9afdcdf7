/* A stack of dense layers in 16-bit fixed point. Every layer's output has OUTPUT_BITS of fraction, which holds values
 * within 128; with WEIGHT_BITS, a sum holds those within 4,096. */
#include "base/system/host.h"
#include "ml/deep/runner.h"
#include "ml/kernels/kernels.h"

#include <math.h>

enum { WEIGHT_BITS = 11 };

typedef struct {
    Runner runner;
    const Net *net;
    const Kernels *kernels;
    int16_t *inputs;
    FixedProduct layers[]; /* after the input */
} FixedRunner;

static bool is_plain_stack(const Net *net) {
    for (size_t i = 1; i < net->layers.count; i++)
        if (net->layers.items[i].kind != LAYER_DENSE || net->layers.items[i].input != i - 1)
            return false;
    return true;
}

static long to_fixed(float value, int bits, double most) {
    return lrint(fmax(-most, fmin(most, (double)value * (1 << bits))));
}

static FixedProduct convert(const Layer *layer, const float *parameters, const int16_t *input, size_t examples) {
    int sum_bits = (layer->input ? OUTPUT_BITS : INPUT_BITS) + WEIGHT_BITS;
    int shift = sum_bits - OUTPUT_BITS;
    int16_t *weights = allocate_aligned(layer->depth * layer->columns, sizeof *weights);
    int32_t *bias = allocate_aligned(layer->columns, sizeof *bias);
    for (size_t row = 0; row < layer->depth; row++)
        for (size_t column = 0; column < layer->columns; column++)
            weights[fixed_weight_index(layer->depth, row, column)] =
                (int16_t)to_fixed(*parameters++, WEIGHT_BITS, INT16_MAX);
    /* Half a unit makes the shift round. */
    for (size_t column = 0; column < layer->columns; column++)
        bias[column] = (int32_t)to_fixed(*parameters++, sum_bits, 1 << 30) + (1 << (shift - 1));
    int16_t *result = allocate_aligned(examples * layer_size(layer), sizeof *result);
    return (FixedProduct){input, weights, bias, result, 0, layer->depth, layer->columns, shift, layer->rectifies};
}

HOT_LOOP static void widen(int16_t *restrict wide, const uint8_t *restrict bytes, size_t count) {
    for (size_t i = 0; i < count; i++)
        wide[i] = bytes[i];
}

static const int16_t *run(Runner *runner, const uint8_t *inputs, size_t examples, Error *error) {
    (void)error;
    FixedRunner *own = (FixedRunner *)runner;
    size_t count = own->net->layers.count - 1;
    widen(own->inputs, inputs, examples * layer_size(own->net->layers.items));
    for (size_t i = 0; i < count; i++) {
        own->layers[i].rows = examples * own->net->layers.items[i + 1].rows;
        own->kernels->multiply_fixed(&own->layers[i]);
    }
    return own->layers[count - 1].result;
}

static void close_runner(Runner *runner) {
    FixedRunner *own = (FixedRunner *)runner;
    for (size_t i = 0; i + 1 < own->net->layers.count; i++) {
        free((void *)own->layers[i].weights);
        free((void *)own->layers[i].bias);
        free(own->layers[i].result);
    }
    free(own->inputs);
    free(own);
}

Runner *fixed_runner_open(const Net *net, size_t most_examples) {
    if (!is_plain_stack(net))
        return NULL;
    FixedRunner *own = allocate(1, sizeof *own + net->layers.count * sizeof(FixedProduct));
    own->runner = (Runner){run, close_runner};
    own->net = net;
    own->kernels = host_fixed_kernels();
    own->inputs = allocate_aligned(most_examples * layer_size(net->layers.items), sizeof *own->inputs);
    const int16_t *input = own->inputs;
    for (size_t i = 1; i < net->layers.count; i++) {
        const Layer *layer = &net->layers.items[i];
        own->layers[i - 1] = convert(layer, net->parameters + layer->parameter, input, most_examples);
        input = own->layers[i - 1].result;
    }
    return &own->runner;
}
