/* Runs a trained net on batches of examples. An input is a byte, of which INPUT_ONE stands for 1; an output has 16
 * bits, of which OUTPUT_ONE does. One thread uses a runner. */
#pragma once

#include "base/error.h"
#include "ml/deep/net.h"

enum { INPUT_BITS = 6, INPUT_ONE = 1 << INPUT_BITS, OUTPUT_BITS = 8, OUTPUT_ONE = 1 << OUTPUT_BITS };

typedef enum {
    BACK_END_FIXED,  /* 16-bit integers, with the same result on any host; for a plain stack of dense layers */
    BACK_END_FLOAT,  /* as in training */
    BACK_END_OPENCL, /* floats, on the first GPU, or else on any device */
} BackEnd;

typedef struct Runner Runner;
struct Runner {
    /* The outputs last until the next call. NULL if the device fails. */
    const int16_t *(*run)(Runner *runner, const uint8_t *inputs, size_t examples, Error *error);
    void (*close)(Runner *runner);
};

/* The net must outlive it. Where BACK_END_FIXED cannot run the net, floats do. Only OpenCL can fail. */
Runner *runner_open(const Net *net, BackEnd back_end, size_t most_examples, Error *error);

/* For the back ends. */
Runner *fixed_runner_open(const Net *net, size_t most_examples);
Runner *opencl_runner_open(const Net *net, size_t most_examples, Error *error);
void inputs_to_floats(float *restrict floats, const uint8_t *restrict inputs, size_t count);
void floats_to_outputs(int16_t *outputs, const float *floats, size_t count);
