#include "machine/learned/networks.h"

#include "machine/learned/heads.h"
#include "ml/deep/pass.h"
#include "ml/kernels/kernels.h"

#include <stdio.h>

enum { MOST_WIDTH = 4096, MOST_DEPTH = 10, MOST_PARAMETERS = 1 << 28, MOST_EXAMPLE_FLOATS = 1 << 24 };
/* A branch that starts small lets a deep stack train without normalising. */
static const float QUIET_GAIN = 0.25F;

static size_t flatten(Net *net, size_t input, size_t columns) {
    return net_dense(net, input, net->layers.items[input].rows, columns, true);
}

static size_t quietly(Net *net, size_t layer) {
    net->layers.items[layer].gain = QUIET_GAIN;
    return layer;
}

/* The depth counts the output layer. */
static size_t build_dense(Net *net, size_t at, NetSizes sizes) {
    for (size_t i = 1; i < sizes.depth; i++)
        at = flatten(net, at, sizes.width);
    return at;
}

static size_t build_convolutions(Net *net, size_t at, NetSizes sizes) {
    for (size_t i = 0; i < sizes.depth; i++)
        at = net_dense(net, at, 2, sizes.width * (i ? 2 : 1), true);
    return flatten(net, at, 4 * sizes.width);
}

/* Each block widens, convolves and narrows again, as EfficientNet's do, beside a shortcut that only pools. */
static size_t build_residual(Net *net, size_t at, NetSizes sizes) {
    at = net_dense(net, at, 1, sizes.width, true);
    for (size_t i = 0; i < sizes.depth; i++) {
        size_t wide = net_dense(net, at, 1, 2 * sizes.width, true);
        size_t joined = net_dense(net, wide, 2, 2 * sizes.width, true);
        size_t narrow = quietly(net, net_dense(net, joined, 1, sizes.width, false));
        at = net_sum(net, narrow, net_add(net, LAYER_POOL, at));
    }
    return flatten(net, at, 4 * sizes.width);
}

static size_t build_lstm(Net *net, size_t at, NetSizes sizes) {
    for (size_t i = 0; i < sizes.depth; i++)
        at = net_add(net, LAYER_LSTM, net_dense(net, at, 1, 4 * sizes.width, false));
    return flatten(net, net_add(net, LAYER_FIRST_ROW, at), sizes.width);
}

static size_t build_transformer(Net *net, size_t at, NetSizes sizes) {
    at = net_add(net, LAYER_POSITION, net_dense(net, at, 1, sizes.width, false));
    for (size_t i = 0; i < sizes.depth; i++) {
        size_t asked = net_dense(net, net_add(net, LAYER_NORM, at), 1, 3 * sizes.width, false);
        at =
            net_sum(net, at, quietly(net, net_dense(net, net_add(net, LAYER_ATTENTION, asked), 1, sizes.width, false)));
        size_t wide = net_dense(net, net_add(net, LAYER_NORM, at), 1, 4 * sizes.width, true);
        at = net_sum(net, at, quietly(net, net_dense(net, wide, 1, sizes.width, false)));
    }
    return flatten(net, net_add(net, LAYER_NORM, net_add(net, LAYER_FIRST_ROW, at)), sizes.width);
}

/* The paper gives no widths, so these are chosen to cost about the multiplications that it reports. */
const Network NETWORKS[] = {
    {"compact", &COMPACT_FEATURES, {64, 3, 1}, 0, build_dense},
    {"fc2", &PAPER_FEATURES, {1024, 2, 112}, 0, build_dense},
    {"fc3", &PAPER_FEATURES, {1024, 3, 112}, 0, build_dense},
    {"c1", &PAPER_FEATURES, {128, 1, 112}, 1, build_convolutions},
    {"c3", &PAPER_FEATURES, {128, 3, 112}, 1, build_convolutions},
    {"rb7", &PAPER_FEATURES, {224, 7, 128}, 1, build_residual},
    {"lstm2", &PAPER_FEATURES, {288, 2, 112}, 0, build_lstm},
    {"tx6", &PAPER_FEATURES, {368, 6, 112}, 0, build_transformer},
    {0},
};

const Network *network_find(const char *name, Error *error) {
    char known[128] = "";
    for (const Network *network = NETWORKS; network->name; network++) {
        if (strcasecmp(name, network->name) == 0)
            return network;
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", *known ? ", " : "", network->name);
    }
    error_set(error, "'%s' is none of %s, correction", name, known);
    return NULL;
}

static bool check_sizes(const Network *network, NetSizes sizes, Error *error) {
    if (!sizes.width || sizes.width > MOST_WIDTH || sizes.width % COLUMN_GROUP)
        return FAIL(error, "--width must be a multiple of %d, up to %d", COLUMN_GROUP, MOST_WIDTH);
    if (!sizes.depth || sizes.depth > MOST_DEPTH)
        return FAIL(error, "--depth must be from 1 to %d", MOST_DEPTH);
    if (network->features->counting != COUNT_AS_IN_PAPER)
        return sizes.slots == 1 ||
               FAIL(error, "--slots is for the paper's networks; the compact one picks its context");
    size_t multiple = max_u64(COLUMN_GROUP, 1ULL << network->halvings * sizes.depth);
    if (!sizes.slots || sizes.slots > MOST_LOOK_BACK || sizes.slots % multiple)
        return FAIL(error, "--slots must be a multiple of %zu, up to %d, for %s at a depth of %zu", multiple,
                    MOST_LOOK_BACK, network->name, sizes.depth);
    return true;
}

bool network_build(const Network *network, NetSizes sizes, Net *net, Error *error) {
    if (!check_sizes(network, sizes, error))
        return false;
    size_t last = network->build(net, net_input(net, sizes.slots, network->features->columns), sizes);
    quietly(net, net_dense(net, last, net->layers.items[last].rows, outputs_for(network->features->counting), false));
    size_t floats = 0;
    for (size_t i = 0; i < net->layers.count; i++)
        floats += layer_size(&net->layers.items[i]) + layer_saved_size(&net->layers.items[i]);
    return (net->parameter_count <= MOST_PARAMETERS && floats <= MOST_EXAMPLE_FLOATS) ||
           FAIL(error, "%s would be too large at that --width, --depth and --slots", network->name);
}
