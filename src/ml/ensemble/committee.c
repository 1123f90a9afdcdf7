#include "ml/ensemble/committee.h"

#include "base/numbers.h"
#include "ml/saved.h"

#include <math.h>
#include <string.h>

enum { MOST_HIDDEN_LAYERS = 2 };

Committee *committee_new(const Examples *examples, bool uses_logs) {
    Committee *committee = allocate(1, sizeof *committee);
    committee->encoding = encoding_new(examples, uses_logs ? ENCODE_LOGS : ENCODE_PLAIN);
    committee->target_count = examples->target_count;
    for (size_t target = 0; target < examples->target_count; target++)
        committee->scales[target] = (uses_logs ? target_scale_standard : target_scale_minimax)(examples, target);
    return committee;
}

static Net zeroed_net(const Committee *committee, size_t hidden_layers, size_t units) {
    Net net = {0};
    size_t last = net_input(&net, 1, committee->encoding.features.count);
    for (size_t i = 0; i < hidden_layers; i++)
        last = net_perceptron_layer(&net, last, units, true);
    net_perceptron_layer(&net, last, committee->target_count, false);
    net.parameters = allocate_aligned(net.parameter_count, sizeof *net.parameters);
    return net;
}

typedef struct {
    float *value;
    size_t fan_in;
} NetWeight;

typedef ARRAY(NetWeight) NetWeights;

/* The parameters that are not padding, in the order of a model's file: for each layer the biases, then each input's
 * weights. */
static NetWeights list_weights(const Net *net) {
    NetWeights weights = {0};
    for (const Layer *layer = net->layers.items + 1; layer <= net_output(net); layer++) {
        for (size_t i = 0; i <= layer->depth; i++) {
            float *row = net->parameters + layer->parameter + (i ? i - 1 : layer->depth) * layer->columns;
            for (size_t unit = 0; unit < layer->units; unit++)
                *ARRAY_ADD(weights) = (NetWeight){row + unit, layer->depth};
        }
    }
    return weights;
}

Net committee_net(const Committee *committee, size_t hidden_layers, size_t units, double scale, uint64_t seed) {
    Net net = zeroed_net(committee, hidden_layers, units);
    NetWeights weights = list_weights(&net);
    Random random = {seed};
    for (size_t i = 0; i < weights.count; i++)
        *weights.items[i].value =
            (float)(scale / sqrt((double)weights.items[i].fan_in) * (2 * random_unit(&random) - 1));
    free(weights.items);
    return net;
}

float *committee_inputs(const Committee *committee, const double *values, size_t rows) {
    const Encoding *encoding = &committee->encoding;
    size_t count = rows * encoding->features.count;
    double *features = encode_rows(encoding, values, rows);
    float *inputs = allocate(count, sizeof *inputs);
    for (size_t i = 0; i < count; i++)
        inputs[i] = (float)(2 * features[i] - 1);
    free(features);
    return inputs;
}

void committee_predict(const void *model, const double *values, size_t rows, Outputs outputs) {
    const Committee *committee = model;
    const Member *members = committee->members.items;
    size_t targets = committee->target_count;
    float *inputs = committee_inputs(committee, values, rows);
    double *means = allocate(2 * rows * targets, sizeof *means);
    double *squares = means + rows * targets;
    memset(outputs.values, 0, rows * targets * sizeof *outputs.values);
    NetPass *pass = NULL;
    for (size_t m = 0; m < committee->members.count; m++) {
        const Net *net = &members[m].net;
        if (m && net->layers.count == members[m - 1].net.layers.count) {
            net_pass_switch(pass, net);
        } else {
            net_pass_free(pass);
            pass = net_pass_new(net, rows, false);
            memcpy(net_pass_input(pass), inputs, rows * committee->encoding.features.count * sizeof *inputs);
        }
        const float *results = net_pass_forward(pass, rows);
        double weight = 1 / (double)(m + 1);
        for (size_t row = 0, i = 0; row < rows; row++) {
            for (size_t target = 0; target < targets; target++, i++) {
                double value = target_from_scale(&committee->scales[target], results[row * TILE + target]);
                double distance = value - means[i];
                outputs.values[i] += members[m].share * value;
                means[i] += weight * distance;
                squares[i] += distance * (value - means[i]);
            }
        }
    }
    for (size_t i = 0; outputs.spreads && i < rows * targets; i++)
        outputs.spreads[i] = sqrt(squares[i] / (double)committee->members.count);
    net_pass_free(pass);
    free(means);
    free(inputs);
}

static json_t *save_member(const Member *member) {
    NetWeights weights = list_weights(&member->net);
    json_t *saved = json_array();
    for (size_t i = 0; i < weights.count; i++)
        json_array_append_new(saved, save_number(*weights.items[i].value));
    free(weights.items);
    return json_pack("{sisisfso}", "hidden_layers", (int)member->net.layers.count - 2, "units",
                     (int)member->net.layers.items[1].units, "share", member->share, "weights", saved);
}

json_t *committee_save(const void *model) {
    const Committee *committee = model;
    json_t *scales = json_array();
    json_t *members = json_array();
    for (size_t i = 0; i < committee->target_count; i++)
        json_array_append_new(scales, target_scale_save(&committee->scales[i]));
    for (size_t i = 0; i < committee->members.count; i++)
        json_array_append_new(members, save_member(&committee->members.items[i]));
    return json_pack("{sososo}", "encoding", encoding_save(&committee->encoding), "scales", scales, "members", members);
}

static bool load_member(Committee *committee, json_t *saved) {
    Member *member = ARRAY_ADD(committee->members);
    int hidden_layers;
    int units;
    if (json_unpack(saved, "{sisisF}", "hidden_layers", &hidden_layers, "units", &units, "share", &member->share) !=
            0 ||
        hidden_layers < 1 || hidden_layers > MOST_HIDDEN_LAYERS || units < 1 || units > TILE)
        return false;
    member->net = zeroed_net(committee, (size_t)hidden_layers, (size_t)units);
    NetWeights weights = list_weights(&member->net);
    double *numbers = load_numbers(saved, "weights", weights.count);
    bool is_loaded = numbers != NULL;
    for (size_t i = 0; is_loaded && i < weights.count; i++)
        *weights.items[i].value = (float)numbers[i];
    free(weights.items);
    free(numbers);
    return is_loaded;
}

void *committee_load(const json_t *saved, size_t inputs, size_t targets) {
    Committee *committee = allocate(1, sizeof *committee);
    const json_t *members = json_object_get(saved, "members");
    committee->target_count = targets;
    bool is_loaded =
        encoding_load(&committee->encoding, json_object_get(saved, "encoding"), inputs) && json_array_size(members);
    for (size_t i = 0; is_loaded && i < targets; i++)
        is_loaded = target_scale_load(&committee->scales[i], json_array_get(json_object_get(saved, "scales"), i));
    for (size_t i = 0; is_loaded && i < json_array_size(members); i++)
        is_loaded = load_member(committee, json_array_get(members, i));
    if (is_loaded)
        return committee;
    committee_free(committee);
    return NULL;
}

void committee_free(void *model) {
    Committee *committee = model;
    if (!committee)
        return;
    for (size_t i = 0; i < committee->members.count; i++)
        net_free(&committee->members.items[i].net);
    free(committee->members.items);
    encoding_free(&committee->encoding);
    free(committee);
}
