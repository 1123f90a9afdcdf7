/* The search behind `auto`. A Gaussian process chooses designs that promise a better optimum or front; as those run
 * out, batches turn to the designs that it knows least about, and to random ones that measure its error. */
#pragma once

#include "study/exploration.h"

/* For a method that reads trials. */
void bayesian_search(Exploration *exploration);
