/* A search by model would not choose the same batch again from half of its results. So the study notes each batch, and
 * one that was interrupted is finished first: a cluster may still be running its jobs. */
#pragma once

#include "study/exploration.h"

/* Notes what is queued, and then does as exploration_evaluate. */
void evaluate_noted_batch(Exploration *exploration);
void finish_noted_batch(Exploration *exploration);
