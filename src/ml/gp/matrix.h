/* Dense symmetric systems, a tile at a time. Sizes are multiples of TILE. */
#pragma once

#include "ml/kernels/kernels.h"

/* Zeroed. Free its values. */
Matrix matrix_new(size_t rows, size_t columns);
void matrix_clear(Matrix matrix, size_t rows);

static inline double *matrix_row(Matrix matrix, size_t row) {
    return matrix.values + row * matrix.stride;
}

/* What lies from there down and to the right. */
static inline Matrix matrix_from(Matrix matrix, size_t row, size_t column) {
    return (Matrix){matrix_row(matrix, row) + column, matrix.stride};
}

/* Copies the tiles above the diagonal to those below it, transposed. */
void matrix_mirror(Matrix matrix, size_t size);

/* Replaces the upper triangle of a matrix A by U, where A = U'U. False unless A is positive definite. */
bool matrix_factor(Matrix matrix, size_t size);
/* Replaces B by X, where U'X = B. */
void matrix_solve(Matrix factor, size_t size, Matrix sides, size_t columns);
/* The inverse of U', which is lower triangular. */
void matrix_invert_factor(Matrix factor, size_t size, Matrix inverse);
/* From that: the inverse of A times a vector, and the upper triangle of minus the inverse of A. */
void matrix_apply_inverse(Matrix inverse, size_t size, const double *vector, double *result);
void matrix_negated_inverse(Matrix inverse, size_t size, Matrix result);
