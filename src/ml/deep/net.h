/* A neural network, as a list of layers. For one example, each layer gives a matrix: a row for each place in a
 * sequence, and a column for each channel. Layer 0 is the input and the last is the output. */
#pragma once

#include "base/math/random.h"
#include "base/memory.h"

#include <stdbool.h>

typedef enum {
    LAYER_INPUT,
    LAYER_DENSE,     /* over `span` rows at a time: 1 is pointwise, 2 a convolution of stride 2, all a flattening */
    LAYER_SUM,       /* of two layers */
    LAYER_POSITION,  /* adds a learnt value to each element */
    LAYER_POOL,      /* the mean of each two rows */
    LAYER_FIRST_ROW, /* drops the others */
    LAYER_NORM,      /* each row to mean 0 and variance 1, then a learnt scale and shift */
    LAYER_LSTM,      /* takes the input's share of the four gates, and runs from the last row to the first */
    LAYER_ATTENTION, /* takes queries, keys and values side by side */
    LAYER_KINDS,
} LayerKind;

/* Channels of one head of attention. */
enum { HEAD_WIDTH = 16 };

typedef struct {
    LayerKind kind;
    size_t input, other; /* earlier layers; only a sum has another */
    size_t rows, columns;
    size_t depth; /* the inputs behind each row of output */
    bool rectifies;
    float gain;        /* on the weights that it starts with */
    size_t parameter;  /* its first: the weights, then any biases */
    size_t units;      /* of a dense layer: the columns in use; the rest are padding */
    size_t input_step; /* of a dense layer: the depth, with the input's padding */
    bool has_tanh;
    bool is_reproducible; /* gives the same bits on every host */
} Layer;

typedef struct {
    ARRAY(Layer) layers;
    size_t parameter_count;
    size_t multiplications; /* for one example */
    float *parameters;      /* NULL until net_initialize */
} Net;

static inline size_t layer_size(const Layer *layer) {
    return layer->rows * layer->columns;
}

static inline const Layer *net_output(const Net *net) {
    return &net->layers.items[net->layers.count - 1];
}

/* Each adds a layer to a net that starts zeroed, and gives its number. Columns are multiples of COLUMN_GROUP, but for
 * the input's. */
size_t net_input(Net *net, size_t rows, size_t columns);
size_t net_dense(Net *net, size_t input, size_t span, size_t columns, bool rectifies);
size_t net_sum(Net *net, size_t input, size_t other);
/* A reproducible dense layer of any number of units, after an input of one row or another such layer. Only a NetPass
 * runs it; a Runner does not. */
size_t net_perceptron_layer(Net *net, size_t input, size_t units, bool has_tanh);
/* Any kind whose shape follows from its input's. */
size_t net_add(Net *net, LayerKind kind, size_t input);

void net_initialize(Net *net, uint64_t seed);
void net_free(Net *net);
