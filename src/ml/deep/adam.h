/* Bias correction and gradient clipping around the kernels' Adam update. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    float *moments; /* the mean of each parameter's gradient, and then of its square; NULL before the first step */
    uint64_t steps;
} Adam;

typedef struct {
    float rate;
    float longest; /* the mean gradient is first clipped to this norm */
    float decay;   /* each parameter shrinks by this part, times the rate */
} AdamSettings;

/* The gradients are sums over `examples`. The count is a multiple of 16, as every net's is. */
void adam_step(Adam *adam, float *parameters, const float *gradients, size_t count, size_t examples,
               AdamSettings settings);
