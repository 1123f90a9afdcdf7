/* Training a model on lessons, from start to end. */
#pragma once

#include "simulation/learning/training/data_split.h"

typedef struct {
    uint64_t examples, planned;
    size_t kept, distinct; /* the training set */
    /* NaN, except at a checkpoint. The first is the mean since the last. */
    double loss, validation_loss;
} LearningReport;

typedef struct {
    const char *path;  /* where the model is saved at each checkpoint */
    uint64_t examples; /* in this training, resumed or not; 0 for what it planned, or else what suits its size */
    uint64_t kept;     /* the most in the training set; 0 for what fits in a gigabyte or so */
    uint64_t seed;
    size_t threads;
    bool (*report)(void *context, const LearningReport *report); /* returning false stops it, which is no failure */
    void *context;
} Learning;

/* Call model_bind_lessons first. If the training was stopped, the model's examples are fewer than planned. */
bool model_learn(Model *model, const DataSplit *split, const Learning *learning, Error *error);

double processor_seconds(void);
