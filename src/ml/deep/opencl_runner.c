/* A net on an OpenCL device. The weights and every layer's output stay there; only inputs and outputs cross. */
#include "base/numbers.h"
#include "ml/deep/opencl_device.h"
#include "ml/deep/runner.h"

enum { DEPTH_ARGUMENT = 8 };

static const char *const KERNEL_NAMES[LAYER_KINDS] = {
    [LAYER_DENSE] = "dense",         [LAYER_SUM] = "sum",
    [LAYER_POSITION] = "position",   [LAYER_POOL] = "pool",
    [LAYER_FIRST_ROW] = "first_row", [LAYER_NORM] = "norm",
    [LAYER_LSTM] = "lstm",           [LAYER_ATTENTION] = "attention",
};

typedef struct {
    cl_kernel kernel;
    cl_mem output;
    cl_mem saved;
} DeviceLayer;

typedef struct {
    Runner runner;
    const OpenClDevice *cl;
    const Net *net;
    cl_int status; /* the first failure */
    cl_command_queue queue;
    cl_mem parameters;
    float *floats; /* on their way in or out */
    int16_t *outputs;
    DeviceLayer layers[];
} OpenClRunner;

static void note(OpenClRunner *own, cl_int status) {
    own->status = own->status ? own->status : status;
}

static cl_mem new_buffer(OpenClRunner *own, size_t floats, float *values) {
    cl_int status;
    cl_mem_flags flags = values ? CL_MEM_READ_ONLY | CL_MEM_COPY_HOST_PTR : CL_MEM_READ_WRITE;
    cl_mem buffer = own->cl->clCreateBuffer(own->cl->context, flags, floats * sizeof(float), values, &status);
    note(own, status);
    return buffer;
}

static void prepare_layer(OpenClRunner *own, size_t index, size_t examples) {
    const Layer *layer = &own->net->layers.items[index];
    DeviceLayer *made = &own->layers[index];
    made->output = new_buffer(own, examples * layer_size(layer), NULL);
    if (layer->kind == LAYER_LSTM)
        made->saved = new_buffer(own, examples * layer_size(layer), NULL);
    if (layer->kind == LAYER_INPUT)
        return;
    cl_int status;
    made->kernel = own->cl->clCreateKernel(own->cl->program, KERNEL_NAMES[layer->kind], &status);
    note(own, status);
    cl_mem buffers[] = {own->layers[layer->input].output, own->layers[layer->other].output, own->parameters,
                        made->output, made->saved};
    cl_int numbers[] = {layer->parameter, layer->rows, layer->columns, layer->depth, layer->rectifies};
    for (cl_uint i = 0; !own->status && i < COUNT_OF(buffers); i++)
        note(own, own->cl->clSetKernelArg(made->kernel, i, sizeof(cl_mem), &buffers[i]));
    for (cl_uint i = 0; !own->status && i < COUNT_OF(numbers); i++)
        note(own, own->cl->clSetKernelArg(made->kernel, COUNT_OF(buffers) + i, sizeof(cl_int), &numbers[i]));
}

static void launch(OpenClRunner *own, cl_kernel kernel, size_t across, size_t down) {
    size_t items[] = {across, down};
    note(own, own->cl->clEnqueueNDRangeKernel(own->queue, kernel, 2, NULL, items, NULL, 0, NULL, NULL));
}

static size_t columns_per_item(const Layer *layer) {
    if (layer->kind == LAYER_NORM)
        return layer->columns;
    return layer->kind == LAYER_ATTENTION ? HEAD_WIDTH : layer->kind == LAYER_DENSE ? 4 : 1;
}

static void run_layer(OpenClRunner *own, const Layer *layer, cl_kernel kernel, size_t examples) {
    if (layer->kind != LAYER_LSTM) {
        launch(own, kernel, layer->columns / columns_per_item(layer), examples * layer->rows);
        return;
    }
    for (cl_int step = (cl_int)layer->rows; step--;) {
        note(own, own->cl->clSetKernelArg(kernel, DEPTH_ARGUMENT, sizeof step, &step));
        launch(own, kernel, layer->columns, examples);
    }
}

static bool check(const OpenClRunner *own, Error *error) {
    return !own->status || FAIL(error, "the OpenCL device failed (its error %d)", own->status);
}

static const int16_t *run(Runner *runner, const uint8_t *inputs, size_t examples, Error *error) {
    OpenClRunner *own = (OpenClRunner *)runner;
    const Net *net = own->net;
    size_t input_count = examples * layer_size(net->layers.items);
    size_t output_count = examples * layer_size(net_output(net));
    inputs_to_floats(own->floats, inputs, input_count);
    note(own, own->cl->clEnqueueWriteBuffer(own->queue, own->layers[0].output, CL_TRUE, 0, input_count * sizeof(float),
                                            own->floats, 0, NULL, NULL));
    for (size_t i = 1; i < net->layers.count; i++)
        run_layer(own, &net->layers.items[i], own->layers[i].kernel, examples);
    note(own, own->cl->clEnqueueReadBuffer(own->queue, own->layers[net->layers.count - 1].output, CL_TRUE, 0,
                                           output_count * sizeof(float), own->floats, 0, NULL, NULL));
    floats_to_outputs(own->outputs, own->floats, output_count);
    return check(own, error) ? own->outputs : NULL;
}

static void release(const OpenClDevice *cl, cl_mem buffer) {
    if (buffer)
        cl->clReleaseMemObject(buffer);
}

static void close_runner(Runner *runner) {
    OpenClRunner *own = (OpenClRunner *)runner;
    for (const DeviceLayer *layer = own->layers; layer < own->layers + own->net->layers.count; layer++) {
        if (layer->kernel)
            own->cl->clReleaseKernel(layer->kernel);
        release(own->cl, layer->output);
        release(own->cl, layer->saved);
    }
    release(own->cl, own->parameters);
    if (own->queue)
        own->cl->clReleaseCommandQueue(own->queue);
    free(own->floats);
    free(own->outputs);
    free(own);
}

Runner *opencl_runner_open(const Net *net, size_t most_examples, Error *error) {
    const OpenClDevice *cl = opencl_device(error);
    if (!cl)
        return NULL;
    OpenClRunner *own = allocate(1, sizeof *own + net->layers.count * sizeof(DeviceLayer));
    own->runner = (Runner){run, close_runner};
    own->cl = cl;
    own->net = net;
    size_t outputs = most_examples * layer_size(net_output(net));
    own->floats = allocate(max_u64(outputs, most_examples * layer_size(net->layers.items)), sizeof(float));
    own->outputs = allocate(outputs, sizeof *own->outputs);
    own->queue = cl->clCreateCommandQueue(cl->context, cl->id, 0, &own->status);
    own->parameters = new_buffer(own, net->parameter_count, net->parameters);
    for (size_t i = 0; !own->status && i < net->layers.count; i++)
        prepare_layer(own, i, most_examples);
    if (check(own, error))
        return &own->runner;
    close_runner(&own->runner);
    return NULL;
}
