/* The lines on area, power and energy under a run's results. */
#pragma once

#include "design/config.h"
#include "simulation/answer.h"

void print_cost_summary(const Answer *answer, const Config *resolved);
