#include "ml/ensemble/committee.h"

#include "base/numbers.h"
#include "ml/saved.h"

#include <math.h>

Committee *committee_new(const Examples *examples, bool uses_logs) {
    Committee *committee = allocate(1, sizeof *committee);
    committee->encoding = encoding_new(examples, uses_logs ? ENCODE_LOGS : ENCODE_PLAIN);
    committee->target_count = examples->target_count;
    for (size_t target = 0; target < examples->target_count; target++)
        committee->scales[target] = (uses_logs ? target_scale_standard : target_scale_minimax)(examples, target);
    return committee;
}

Topology committee_topology(const Committee *committee, size_t hidden_layers, size_t units) {
    Topology topology = {hidden_layers + 1, {committee->encoding.features.count, units, units}};
    topology.sizes[topology.layers] = committee->target_count;
    return topology;
}

static void predict_batch(const Committee *committee, const float *inputs, size_t rows, Outputs outputs) {
    size_t targets = committee->target_count;
    double means[BATCH * TILE] = {0};
    double squares[BATCH * TILE] = {0};
    Activations activations;
    for (size_t i = 0; i < rows * targets; i++)
        outputs.values[i] = 0;
    for (size_t m = 0; m < committee->members.count; m++) {
        const Member *member = &committee->members.items[m];
        const float *results = network_forward(&member->topology, member->weights, inputs, &activations);
        double weight = 1 / (double)(m + 1);
        for (size_t row = 0, i = 0; row < rows; row++) {
            for (size_t target = 0; target < targets; target++, i++) {
                double value = target_from_scale(&committee->scales[target], results[row * TILE + target]);
                double distance = value - means[i];
                outputs.values[i] += member->share * value;
                means[i] += weight * distance;
                squares[i] += distance * (value - means[i]);
            }
        }
    }
    for (size_t i = 0; outputs.spreads && i < rows * targets; i++)
        outputs.spreads[i] = sqrt(squares[i] / (double)committee->members.count);
}

void committee_predict(const void *model, const double *values, size_t rows, Outputs outputs) {
    const Committee *committee = model;
    const Topology *topology = &committee->members.items->topology;
    float *inputs = network_inputs(topology, &committee->encoding, values, rows);
    for (size_t first = 0; first < rows; first += BATCH) {
        size_t offset = first * committee->target_count;
        Outputs part = {outputs.values + offset, outputs.spreads ? outputs.spreads + offset : NULL};
        predict_batch(committee, inputs + first * input_stride(topology), min_u64(rows - first, BATCH), part);
    }
    free(inputs);
}

/* The weights that are not padding: for each layer the biases, then each input's, a unit at a time. */
typedef ARRAY(size_t) Positions;

static Positions live_weights(const Topology *topology) {
    Positions positions = {0};
    for (size_t layer = 0; layer < topology->layers; layer++)
        for (size_t row = 0; row <= topology->sizes[layer]; row++)
            for (size_t unit = 0; unit < topology->sizes[layer + 1]; unit++)
                *ARRAY_ADD(positions) = layer_offset(topology, layer) + row * TILE + unit;
    return positions;
}

static json_t *save_member(const Member *member) {
    Positions positions = live_weights(&member->topology);
    json_t *weights = json_array();
    for (size_t i = 0; i < positions.count; i++)
        json_array_append_new(weights, save_number(member->weights[positions.items[i]]));
    free(positions.items);
    return json_pack("{sisisfso}", "hidden_layers", (int)member->topology.layers - 1, "units",
                     (int)member->topology.sizes[1], "share", member->share, "weights", weights);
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
    member->topology = committee_topology(committee, (size_t)hidden_layers, (size_t)units);
    member->weights = allocate_aligned(weight_count(&member->topology), sizeof *member->weights);
    Positions positions = live_weights(&member->topology);
    double *weights = load_numbers(saved, "weights", positions.count);
    bool is_loaded = weights != NULL;
    for (size_t i = 0; is_loaded && i < positions.count; i++)
        member->weights[positions.items[i]] = (float)weights[i];
    free(positions.items);
    free(weights);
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
        free(committee->members.items[i].weights);
    free(committee->members.items);
    encoding_free(&committee->encoding);
    free(committee);
}
