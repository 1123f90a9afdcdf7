/* Networks that share an encoding, and whose weighted mean is the prediction. */
#pragma once

#include "ml/ensemble/network.h"
#include "ml/model.h"
#include "ml/target_scale.h"

typedef struct {
    Topology topology;
    float *weights;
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
Topology committee_topology(const Committee *committee, size_t hidden_layers, size_t units);

/* These four serve as a ModelType's. The spread is the members' standard deviation. */
void committee_predict(const void *model, const double *values, size_t rows, Outputs outputs);
json_t *committee_save(const void *model);
void *committee_load(const json_t *saved, size_t inputs, size_t targets);
void committee_free(void *model);
