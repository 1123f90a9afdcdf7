/* The inner loops of learning, in the host's widest vectors. No sum runs across lanes, so every width gives the same
 * bits. Nothing need be aligned. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Lengths are multiples of TILE. A layer of a network is one tile wide, and takes its rows in groups. */
enum { TILE = 16, ROW_GROUP = 4 };

static inline size_t round_up(size_t count, size_t multiple) {
    return (count + multiple - 1) / multiple * multiple;
}

typedef struct {
    double *values;
    size_t stride; /* from one row to the next */
} Matrix;

/* Numbers at [row * row_step + column * column_step]. */
typedef struct {
    const float *values;
    size_t row_step;
    size_t column_step;
} FloatView;

typedef struct {
    float *means; /* of the gradients, and of their squares */
    float *squares;
    float rate;
    float keep; /* what is left of a weight after decay */
} AdamState;

typedef struct {
    /* A tile of `result` loses the transpose of `left` times `right`, both of `depth` rows. */
    void (*subtract_products)(Matrix result, Matrix left, Matrix right, size_t depth);
    void (*add_scaled)(double *sums, const double *terms, double factor, size_t length);
    void (*scale)(double *values, double factor, size_t length);
    void (*add_squares)(double *sums, const double *terms, size_t length);
    /* The Matern 5/2 correlation of a point with each column of `others`, and its derivative by the squared distance.
     */
    void (*matern)(const double *point, Matrix others, size_t dimensions, size_t length, double *values,
                   double *slopes);

    /* Each row of the result, one tile, is `start` plus that row of `left` times the `depth` tiles of `right`. */
    void (*multiply)(float *result, size_t rows, FloatView left, const float *right, size_t depth, const float *start);
    /* The hyperbolic tangent, and the chain rule through it. */
    void (*squash)(float *values, size_t length);
    void (*unsquash)(float *gradients, const float *squashed, size_t length);
    void (*descend)(float *weights, const float *gradients, const AdamState *adam, size_t length);
} Kernels;

extern const Kernels PORTABLE_KERNELS, AVX2_KERNELS, AVX512_KERNELS;

const Kernels *host_kernels(void);
