/* Training one member of a committee by backpropagation. */
#pragma once

#include "ml/ensemble/committee.h"

/* The examples as a committee's networks see them. */
typedef struct {
    const Committee *committee;
    const Examples *examples;
    float *inputs;
    float *targets;
    /* How often to present each row so as to minimise percentage error: in proportion to 1 / target, unless the
     * targets are in logarithms or of both signs. */
    double *frequencies;
} TrainingSet;

TrainingSet training_set_new(const Committee *committee, const Examples *examples);
void training_set_free(TrainingSet *set);

typedef struct {
    size_t hidden_layers;
    size_t units;
    double initial_scale; /* of the weights, as committee_net takes it */
    size_t steps;         /* of one batch; more are taken for large tables */
    double rate;
    double decay; /* of the weights, for a hundred rows */
} Hyperparameters;

/* Presents each row as often as `frequencies` says, 0 being never. If any rows are marked in `validates`, which may be
 * NULL, the weights kept are those with the least percentage error on them. */
Member train_member(const TrainingSet *set, const Hyperparameters *hyperparameters, const double *frequencies,
                    const bool *validates, uint64_t seed);

/* Predicts the rows that are marked, or all if `marks` is NULL, into their places in a list laid out as targets are. */
void training_set_predict(const TrainingSet *set, const Member *member, const bool *marks, double *results);
