#include "ml/deep/net.h"

#include "ml/kernels/kernels.h"

#include <math.h>

static size_t append(Net *net, Layer layer, size_t parameters, size_t multiplications) {
    layer.parameter = net->parameter_count;
    layer.gain = 1;
    net->parameter_count += parameters;
    net->multiplications += multiplications;
    *ARRAY_ADD(net->layers) = layer;
    return net->layers.count - 1;
}

size_t net_input(Net *net, size_t rows, size_t columns) {
    return append(net, (Layer){LAYER_INPUT, .rows = rows, .columns = columns}, 0, 0);
}

size_t net_dense(Net *net, size_t input, size_t span, size_t columns, bool rectifies) {
    const Layer *from = &net->layers.items[input];
    Layer layer = {LAYER_DENSE,          input,     .rows = from->rows / span, columns,
                   span * from->columns, rectifies, .units = columns,          .input_step = span * from->columns};
    return append(net, layer, (layer.depth + 1) * columns, layer.depth * layer_size(&layer));
}

size_t net_perceptron_layer(Net *net, size_t input, size_t units, bool has_tanh) {
    const Layer *from = &net->layers.items[input];
    Layer layer = {LAYER_DENSE,
                   input,
                   .rows = 1,
                   .columns = round_up(units, COLUMN_GROUP),
                   .depth = input ? from->units : from->columns,
                   .units = units,
                   .input_step = from->columns,
                   .has_tanh = has_tanh,
                   .is_reproducible = true};
    return append(net, layer, (layer.depth + 1) * layer.columns, layer.depth * units);
}

size_t net_sum(Net *net, size_t input, size_t other) {
    const Layer *from = &net->layers.items[input];
    return append(net, (Layer){LAYER_SUM, input, other, .rows = from->rows, .columns = from->columns}, 0, 0);
}

size_t net_add(Net *net, LayerKind kind, size_t input) {
    const Layer *from = &net->layers.items[input];
    Layer layer = {kind, input, .rows = from->rows, .columns = from->columns};
    switch (kind) {
    case LAYER_POSITION:
        return append(net, layer, layer_size(&layer), 0);
    case LAYER_NORM:
        return append(net, layer, 2 * layer.columns, 0);
    case LAYER_LSTM:
        layer.depth = layer.columns /= 4;
        return append(net, layer, layer.depth * from->columns, layer.depth * layer_size(from));
    case LAYER_ATTENTION:
        layer.columns /= 3;
        return append(net, layer, 0, 2 * layer.rows * layer_size(&layer));
    default:
        layer.depth = layer_size(from);
        layer.rows = kind == LAYER_POOL ? layer.rows / 2 : 1;
        return append(net, layer, 0, 0);
    }
}

static void draw(float *values, size_t count, double variance, Random *random) {
    double reach = sqrt(3 * variance);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)(reach * (2 * random_unit(random) - 1));
}

void net_initialize(Net *net, uint64_t seed) {
    Random random = {seed};
    net->parameters = allocate_aligned(net->parameter_count, sizeof(float));
    for (const Layer *layer = net->layers.items; layer <= net_output(net); layer++) {
        float *own = net->parameters + layer->parameter;
        double variance = (layer->rectifies ? 2.0 : 1.0) * layer->gain * layer->gain;
        if (layer->kind == LAYER_DENSE)
            draw(own, layer->depth * layer->columns, variance / (double)layer->depth, &random);
        if (layer->kind == LAYER_LSTM)
            draw(own, layer->depth * 4 * layer->columns, variance / (double)layer->depth, &random);
        if (layer->kind == LAYER_POSITION)
            draw(own, layer_size(layer), 0.1, &random);
        for (size_t i = 0; layer->kind == LAYER_NORM && i < layer->columns; i++)
            own[i] = 1;
    }
}

void net_free(Net *net) {
    free(net->layers.items);
    free(net->parameters);
    *net = (Net){0};
}
