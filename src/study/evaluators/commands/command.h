/* An outside simulator as an evaluator. */
#pragma once

#include "study/evaluator.h"

/* Reads the templates, and runs nothing yet. Each design gets a folder in `runs`, named by its values alone, so many
 * processes may share that; NULL gives a temporary one. `jobs` is 0 for one a core. */
Evaluator *command_open(const Space *space, const char *runs, size_t jobs, Error *error);
