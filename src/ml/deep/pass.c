#include "ml/deep/pass.h"

#include "ml/deep/layer.h"

#include <string.h>

static const LayerFunctions *const FUNCTIONS[LAYER_KINDS] = {
    [LAYER_DENSE] = &DENSE_FUNCTIONS,         [LAYER_SUM] = &SUM_FUNCTIONS,
    [LAYER_POSITION] = &POSITION_FUNCTIONS,   [LAYER_POOL] = &POOL_FUNCTIONS,
    [LAYER_FIRST_ROW] = &FIRST_ROW_FUNCTIONS, [LAYER_NORM] = &NORM_FUNCTIONS,
    [LAYER_LSTM] = &LSTM_FUNCTIONS,           [LAYER_ATTENTION] = &ATTENTION_FUNCTIONS,
};

struct NetPass {
    size_t count;
    const Net *net;
    float *parameter_gradients;
    Work works[];
};

size_t layer_saved_size(const Layer *layer) {
    const LayerFunctions *code = FUNCTIONS[layer->kind];
    return code && code->saved ? code->saved(layer) : 0;
}

NetPass *net_pass_new(const Net *net, size_t most_examples, bool has_backward) {
    NetPass *pass = allocate(1, sizeof *pass + net->layers.count * sizeof(Work));
    pass->net = net;
    pass->count = net->layers.count;
    pass->parameter_gradients = has_backward ? allocate_aligned(net->parameter_count, sizeof(float)) : NULL;
    for (size_t i = 0; i < pass->count; i++) {
        const Layer *layer = &net->layers.items[i];
        size_t size = most_examples * layer_size(layer);
        pass->works[i] = (Work){
            .layer = layer,
            .input = pass->works[layer->input].output,
            .other = pass->works[layer->other].output,
            .parameters = net->parameters + layer->parameter,
            .output = allocate_aligned(size, sizeof(float)),
            .saved = layer_saved_size(layer) ? allocate_aligned(most_examples * layer_saved_size(layer), sizeof(float))
                                             : NULL,
            .output_gradients = has_backward && i ? allocate_aligned(size, sizeof(float)) : NULL,
            .input_gradients = pass->works[layer->input].output_gradients,
            .other_gradients = pass->works[layer->other].output_gradients,
            .parameter_gradients = has_backward ? pass->parameter_gradients + layer->parameter : NULL,
        };
    }
    return pass;
}

void net_pass_free(NetPass *pass) {
    if (!pass)
        return;
    for (size_t i = 0; i < pass->count; i++) {
        free(pass->works[i].output);
        free(pass->works[i].saved);
        free(pass->works[i].output_gradients);
    }
    free(pass->parameter_gradients);
    free(pass);
}

void net_pass_switch(NetPass *pass, const Net *net) {
    pass->net = net;
    for (size_t i = 0; i < pass->count; i++) {
        pass->works[i].layer = &net->layers.items[i];
        pass->works[i].parameters = net->parameters + net->layers.items[i].parameter;
    }
}

float *net_pass_input(NetPass *pass) {
    return pass->works[0].output;
}

const float *net_pass_forward(NetPass *pass, size_t examples) {
    for (Work *work = pass->works + 1; work < pass->works + pass->count; work++) {
        work->examples = examples;
        FUNCTIONS[work->layer->kind]->forward(work);
    }
    return pass->works[pass->count - 1].output;
}

float *net_pass_output_gradients(NetPass *pass) {
    return pass->works[pass->count - 1].output_gradients;
}

float *net_pass_backward(NetPass *pass, size_t examples) {
    Work *last = &pass->works[pass->count - 1];
    memset(pass->parameter_gradients, 0, pass->net->parameter_count * sizeof(float));
    for (Work *work = pass->works + 1; work < last; work++)
        memset(work->output_gradients, 0, examples * layer_size(work->layer) * sizeof(float));
    for (Work *work = last; work > pass->works; work--)
        FUNCTIONS[work->layer->kind]->backward(work);
    return pass->parameter_gradients;
}
