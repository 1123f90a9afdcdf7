/* Runs a net forward and back on a batch, in floats. One thread uses a pass; any number may share the net. */
#pragma once

#include "ml/deep/net.h"

typedef struct NetPass NetPass;

NetPass *net_pass_new(const Net *net, size_t most_examples, bool has_backward);
void net_pass_free(NetPass *pass);
/* Runs another net from now on, on the same input. Its layers are of the same kinds, rows and columns. */
void net_pass_switch(NetPass *pass, const Net *net);

/* For the caller to fill, example after example. */
float *net_pass_input(NetPass *pass);
const float *net_pass_forward(NetPass *pass, size_t examples);

/* For the caller to fill after the forward pass: the loss's derivative by each output. */
float *net_pass_output_gradients(NetPass *pass);
/* Gives the derivative by each parameter, summed over the examples. */
float *net_pass_backward(NetPass *pass, size_t examples);

/* Floats that a layer keeps beside its output, for each example. */
size_t layer_saved_size(const Layer *layer);
