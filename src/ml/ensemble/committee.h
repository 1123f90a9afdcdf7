/* Small multilayer perceptrons that share an encoding, and whose weighted mean is the prediction.
 *
 * Hidden layers use tanh, and inputs run from -1 to 1. That gives the same family of functions as the papers' logistic
 * units on inputs from 0 to 1, and trains faster. */
#pragma once

#include "ml/deep/pass.h"
#include "ml/encoding.h"
#include "ml/kernels/kernels.h"
#include "ml/model.h"
#include "ml/target_scale.h"

typedef struct {
    Net net;      /* each layer has TILE columns */
    double share; /* of the vote; they add up to 1 */
} Member;

typedef struct {
    Encoding encoding;
    size_t target_count;
    TargetScale scales[TILE];
    ARRAY(Member) members;
} Committee;

/* Has no members yet. `uses_logs` is for inputs and targets alike; without it they are scaled as Ipek et al. do. */
Committee *committee_new(const Examples *examples, bool uses_logs);
/* A member's network. Its weights are uniform within `scale` over the root of a layer's inputs. */
Net committee_net(const Committee *committee, size_t hidden_layers, size_t units, double scale, uint64_t seed);
/* Rows of values as the networks take them. To be freed. */
float *committee_inputs(const Committee *committee, const double *values, size_t rows);

/* These four serve as a ModelType's. The spread is the members' standard deviation. */
void committee_predict(const void *model, const double *values, size_t rows, Outputs outputs);
json_t *committee_save(const void *model);
void *committee_load(const json_t *saved, size_t inputs, size_t targets);
void committee_free(void *model);
