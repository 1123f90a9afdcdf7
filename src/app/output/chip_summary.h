/* What `run` prints of a chip on which several threads ran at once. */
#pragma once

#include "simulation/mixes/mix.h"

/* Such as "4 cores of 2 threads, "; nothing for one core with one. */
void print_cores(const Config *config);
void print_chip_summary(const Metrics *metrics, const Mix *mix, const Config *config);
