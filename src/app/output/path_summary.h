/* What `run --critical-path` prints for a reader. */
#pragma once

#include "simulation/critical_path/advice.h"

/* A bar for each cause that matters, and what to change. */
void print_path_summary(const Answer *answer, const Advice *advice);
