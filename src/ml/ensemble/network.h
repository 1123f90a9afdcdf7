/* A small fully connected network: sigmoid hidden layers and linear outputs, none wider than a tile.
 *
 * The sigmoid is centred (the hyperbolic tangent), and so are the inputs. That is the same family of functions, and
 * descends faster. */
#pragma once

#include "ml/encoding.h"
#include "ml/kernels/kernels.h"

#include <stdint.h>

enum { MOST_HIDDEN_LAYERS = 2, MOST_LAYERS = MOST_HIDDEN_LAYERS + 1, BATCH = 16 };

typedef struct {
    size_t layers;
    size_t sizes[MOST_LAYERS + 1]; /* of the input, then of each layer */
} Topology;

/* Weights are a list of floats. A layer has a tile of biases, then a tile for each of its inputs, padded to a group. */
static inline size_t layer_offset(const Topology *topology, size_t layer) {
    size_t offset = 0;
    for (size_t before = 0; before < layer; before++)
        offset += (1 + round_up(topology->sizes[before], ROW_GROUP)) * TILE;
    return offset;
}

static inline size_t weight_count(const Topology *topology) {
    return layer_offset(topology, topology->layers);
}

static inline size_t input_stride(const Topology *topology) {
    return round_up(topology->sizes[0], ROW_GROUP);
}

/* Encoded rows, from -1 to 1, padded with zeros to the input's stride and to a whole batch. To be freed. */
float *network_inputs(const Topology *topology, const Encoding *encoding, const double *values, size_t rows);
/* Uniform within `size` over the root of a layer's inputs. To be freed. */
float *network_random_weights(const Topology *topology, double size, uint64_t seed);

typedef struct {
    _Alignas(64) float of[MOST_LAYERS][BATCH * TILE];
} Activations;

/* Runs one batch, and gives the outputs, a tile to a row. */
const float *network_forward(const Topology *topology, const float *weights, const float *inputs,
                             Activations *activations);
/* The gradient of half the batch's squared error. `misses`, the outputs less the targets, is used up. */
void network_backward(const Topology *topology, const float *weights, const float *inputs,
                      const Activations *activations, float *misses, float *gradient);
