/* Random programs, and random legal designs to run them. */
#pragma once

#include "kernel.h"

/* A KernelLoop of one µop a round, whose seed is the kernel's size. */
void random_uop(Kernel *kernel, uint64_t round);
/* For kernel_config. Changes a random share of the parameters, leaving out each change that would be illegal. */
char *random_settings(uint64_t seed);
