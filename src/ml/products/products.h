/* Matrix products for deep networks, in floats and in 16-bit integers. One source is compiled for each width of vector.
 * Integer results are the same on all; floats differ in their last bits, as only some fuse multiply-adds. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Every product has a multiple of this many columns. */
enum { COLUMN_GROUP = 16 };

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
    Factor right; /* depth by columns */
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

typedef struct {
    const char *name;
    void (*multiply)(const Product *product);
    void (*multiply_fixed)(const FixedProduct *product);
} Products;

extern const Products PORTABLE_PRODUCTS, AVX2_PRODUCTS, AVX512_PRODUCTS;

/* The fastest that host_vectors() allows. */
const Products *host_products(void);
