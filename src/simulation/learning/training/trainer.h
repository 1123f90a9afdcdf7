/* Gradient descent on a model's network. A batch is drawn by the count of examples so far, and summed in a fixed number
 * of shards. So the result does not depend on the threads, or on whether training was stopped and resumed. */
#pragma once

#include "simulation/learning/training/examples.h"

typedef struct Trainer Trainer;

Trainer *trainer_new(Model *model, uint64_t seed, size_t threads);
void trainer_free(Trainer *trainer);

/* Takes one step, at a rate that falls to nothing over the model's planned examples. Gives the mean loss. */
double trainer_step(Trainer *trainer, const ExampleSet *set);
/* The mean loss over all of a set, which it does not learn from. */
double trainer_loss(Trainer *trainer, const ExampleSet *set);
