/* Features cut into at most 256 bins each, so that a tree finds its splits from histograms. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { MOST_BINS = 256 };

typedef struct {
    size_t rows;
    size_t features;
    uint8_t *of;                /* [feature * rows + row] */
    size_t *counts;             /* of each feature's bins */
    double (*edges)[MOST_BINS]; /* a bin holds what is above the edge before it, and not above its own */
} Bins;

/* The values are row after row. */
Bins bins_new(const double *values, size_t rows, size_t features);
void bins_free(Bins *bins);
