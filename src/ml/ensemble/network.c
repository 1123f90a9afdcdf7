#include "ml/ensemble/network.h"

#include "base/math/random.h"

#include <math.h>
#include <string.h>

static const float ZEROS[TILE];

float *network_inputs(const Topology *topology, const Encoding *encoding, const double *values, size_t rows) {
    size_t stride = input_stride(topology);
    float *inputs = allocate(round_up(rows, BATCH) * stride, sizeof *inputs);
    double *features = allocate(stride, sizeof *features);
    for (size_t row = 0; row < rows; row++) {
        encode_row(encoding, values + row * encoding->input_count, features);
        for (size_t i = 0; i < topology->sizes[0]; i++)
            inputs[row * stride + i] = (float)(2 * features[i] - 1);
    }
    free(features);
    return inputs;
}

float *network_random_weights(const Topology *topology, double size, uint64_t seed) {
    float *weights = allocate_aligned(weight_count(topology), sizeof *weights);
    Random random = {seed};
    for (size_t layer = 0; layer < topology->layers; layer++) {
        float *own = weights + layer_offset(topology, layer);
        double bound = size / sqrt((double)topology->sizes[layer]);
        for (size_t row = 0; row <= topology->sizes[layer]; row++)
            for (size_t unit = 0; unit < topology->sizes[layer + 1]; unit++)
                own[row * TILE + unit] = (float)(bound * (2 * random_unit(&random) - 1));
    }
    return weights;
}

static FloatView input_of(const Topology *topology, const float *inputs, const Activations *activations, size_t layer) {
    return layer ? (FloatView){activations->of[layer - 1], TILE, 1} : (FloatView){inputs, input_stride(topology), 1};
}

const float *network_forward(const Topology *topology, const float *weights, const float *inputs,
                             Activations *activations) {
    const Kernels *kernels = host_kernels();
    for (size_t layer = 0; layer < topology->layers; layer++) {
        const float *own = weights + layer_offset(topology, layer);
        kernels->multiply(activations->of[layer], BATCH, input_of(topology, inputs, activations, layer), own + TILE,
                          topology->sizes[layer], own);
        if (layer + 1 < topology->layers)
            kernels->squash(activations->of[layer], BATCH * TILE);
    }
    return activations->of[topology->layers - 1];
}

static void sum_rows(float *sum, const float *rows) {
    float totals[TILE] = {0};
    for (size_t row = 0; row < BATCH; row++)
        for (size_t unit = 0; unit < TILE; unit++)
            totals[unit] += rows[row * TILE + unit];
    memcpy(sum, totals, sizeof totals);
}

void network_backward(const Topology *topology, const float *weights, const float *inputs,
                      const Activations *activations, float *misses, float *gradient) {
    const Kernels *kernels = host_kernels();
    _Alignas(64) float transposed[TILE * TILE];
    _Alignas(64) float spare[BATCH * TILE];
    float *blame = misses;
    for (size_t layer = topology->layers - 1;; layer--) {
        size_t offset = layer_offset(topology, layer);
        size_t width = topology->sizes[layer];
        size_t units = topology->sizes[layer + 1];
        FloatView input = input_of(topology, inputs, activations, layer);
        sum_rows(gradient + offset, blame);
        kernels->multiply(gradient + offset + TILE, round_up(width, ROW_GROUP),
                          (FloatView){input.values, 1, input.row_step}, blame, BATCH, ZEROS);
        if (layer == 0)
            return;
        for (size_t unit = 0; unit < units; unit++)
            for (size_t i = 0; i < TILE; i++)
                transposed[unit * TILE + i] = i < width ? weights[offset + (1 + i) * TILE + unit] : 0;
        float *earlier = blame == misses ? spare : misses;
        kernels->multiply(earlier, BATCH, (FloatView){blame, TILE, 1}, transposed, units, ZEROS);
        kernels->unsquash(earlier, input.values, BATCH * TILE);
        blame = earlier;
    }
}
