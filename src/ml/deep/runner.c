#include "ml/deep/runner.h"

#include "base/system/host.h"
#include "ml/deep/pass.h"

#include <math.h>

typedef struct {
    Runner runner;
    const Net *net;
    NetPass *pass;
    int16_t *outputs;
} FloatRunner;

HOT_LOOP static void scale_inputs(float *restrict floats, const uint8_t *restrict inputs, size_t count) {
    for (size_t i = 0; i < count; i++)
        floats[i] = (float)inputs[i] / INPUT_ONE;
}

void inputs_to_floats(float *restrict floats, const uint8_t *restrict inputs, size_t count) {
    scale_inputs(floats, inputs, count);
}

void floats_to_outputs(int16_t *outputs, const float *floats, size_t count) {
    for (size_t i = 0; i < count; i++) {
        float scaled = floats[i] * OUTPUT_ONE;
        outputs[i] = (int16_t)(scaled > INT16_MAX ? INT16_MAX : scaled > INT16_MIN ? lrintf(scaled) : INT16_MIN);
    }
}

static const int16_t *run_floats(Runner *runner, const uint8_t *inputs, size_t examples, Error *error) {
    (void)error;
    FloatRunner *own = (FloatRunner *)runner;
    inputs_to_floats(net_pass_input(own->pass), inputs, examples * layer_size(own->net->layers.items));
    floats_to_outputs(own->outputs, net_pass_forward(own->pass, examples), examples * layer_size(net_output(own->net)));
    return own->outputs;
}

static void close_floats(Runner *runner) {
    FloatRunner *own = (FloatRunner *)runner;
    net_pass_free(own->pass);
    free(own->outputs);
    free(own);
}

Runner *runner_open(const Net *net, BackEnd back_end, size_t most_examples, Error *error) {
    if (back_end == BACK_END_OPENCL)
        return opencl_runner_open(net, most_examples, error);
    Runner *fixed = back_end == BACK_END_FIXED ? fixed_runner_open(net, most_examples) : NULL;
    if (fixed)
        return fixed;
    FloatRunner *own = allocate(1, sizeof *own);
    *own = (FloatRunner){{run_floats, close_floats},
                         net,
                         net_pass_new(net, most_examples, false),
                         allocate(most_examples * layer_size(net_output(net)), sizeof(int16_t))};
    return &own->runner;
}
