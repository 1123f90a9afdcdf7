/* The Adam optimiser (Kingma and Ba). */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    float *moments; /* the mean of each parameter's slope, and then of its square; NULL before the first step */
    uint64_t steps;
} Adam;

typedef struct {
    float rate;
    float longest; /* a mean slope longer than this is cut to it first */
    float decay;   /* each parameter shrinks by this part, times the rate */
} AdamSettings;

/* The slopes are sums over `examples`. */
void adam_step(Adam *adam, float *parameters, const float *slopes, size_t count, size_t examples, AdamSettings stride);
