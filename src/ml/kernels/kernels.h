/* The inner loops of the networks and of the Gaussian process. One source is compiled for each width of vector. No sum
 * runs across lanes, so every kernel but multiply_fused gives the same bits on every host. Nothing need be aligned. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Lengths are multiples of TILE, and the result of a product has a multiple of COLUMN_GROUP columns. */
enum { TILE = 16, COLUMN_GROUP = TILE, ROW_GROUP = 4 };

static inline size_t round_up(size_t count, size_t multiple) {
    return (count + multiple - 1) / multiple * multiple;
}

typedef struct {
    double *values;
    size_t stride; /* from one row to the next */
} Matrix;

/* Element (row, column) is at values[row * row_step + column * column_step], so a transpose costs nothing. */
typedef struct {
    const float *values;
    size_t row_step;
    size_t column_step;
} Factor;

static inline Factor plain_factor(const float *values, size_t columns) {
    return (Factor){values, columns, 1};
}

static inline Factor transposed_factor(const float *values, size_t columns) {
    return (Factor){values, 1, columns};
}

typedef struct {
    Factor left;  /* rows by depth */
    Factor right; /* depth by columns; only if it is transposed may they end within a group, which zeros then fill */
    float *result;
    size_t result_step;
    size_t rows, depth, columns;
    bool adds;         /* to the result as it is */
    const float *bias; /* else to this row; NULL for zeros */
    bool rectifies;
} Product;

/* result = (left * weights + bias) >> shift, held to 16 bits. The sums wrap at 32 bits. */
typedef struct {
    const int16_t *left;    /* rows by depth, which is even */
    const int16_t *weights; /* see fixed_weight_index */
    const int32_t *bias;
    int16_t *result;
    size_t rows, depth, columns;
    int shift;
    bool rectifies;
} FixedProduct;

/* Group after group of columns; within a group, the two weights that one multiply-add takes stand together. */
static inline size_t fixed_weight_index(size_t depth, size_t row, size_t column) {
    return (column / COLUMN_GROUP * depth + row / 2 * 2) * COLUMN_GROUP + column % COLUMN_GROUP * 2 + row % 2;
}

static const double ADAM_MEAN_DECAY = 0.9;

/* One step of Adam (Kingma and Ba), with decoupled weight decay. */
typedef struct {
    double rate;
    double square_decay; /* the paper's beta 2 */
    double weight_decay; /* the fraction that each parameter loses in this step */
    float gradient_scale;
} AdamRule;

typedef struct {
    const char *name;

    /* The first fuses multiply-adds if the host can, which is faster but changes the last bits. */
    void (*multiply_fused)(const Product *product);
    void (*multiply_unfused)(const Product *product);
    /* Call this one through host_fixed_kernels. */
    void (*multiply_fixed)(const FixedProduct *product);
    void (*tanh_forward)(float *values, size_t length);
    /* Turns gradients by the outputs of tanh into gradients by its inputs. */
    void (*tanh_backward)(float *gradients, const float *outputs, size_t length);
    /* The moments are the running mean of each gradient, followed by that of each gradient's square. */
    void (*adam_update)(float *parameters, float *moments, const float *gradients, size_t length, const AdamRule *rule);

    /* TILE columns of `result` lose the transpose of `left` times `right`, which both have `depth` rows. The result's
     * rows are a multiple of ROW_GROUP. */
    void (*subtract_products)(Matrix result, Matrix left, Matrix right, size_t rows, size_t depth);
    void (*add_scaled)(double *sums, const double *terms, double factor, size_t length);
    void (*scale)(double *values, double factor, size_t length);
    void (*add_products)(double *sums, const double *left, const double *right, size_t length);
    /* The Matern 5/2 correlation, and its derivative by the squared distance, for each column of `others`. The squared
     * distance is the column's dot product with `point`. */
    void (*matern)(const double *point, Matrix others, size_t depth, size_t length, double *values, double *slopes);
} Kernels;

extern const Kernels PORTABLE_KERNELS, AVX2_KERNELS, AVX512_KERNELS;

/* The fastest that host_vectors() allows. */
const Kernels *host_kernels(void);
/* The same, unless the host has AVX-512 without the VNNI instructions that its multiply_fixed uses. */
const Kernels *host_fixed_kernels(void);
