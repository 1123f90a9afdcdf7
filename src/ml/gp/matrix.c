#include "ml/gp/matrix.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

Matrix matrix_new(size_t rows, size_t columns) {
    /* An odd number of cache lines to a row spreads a column over all the cache's sets. */
    size_t stride = round_up(columns, TILE) + TILE / 2;
    return (Matrix){allocate_aligned(rows * stride, sizeof(double)), stride};
}

void matrix_clear(Matrix matrix, size_t rows) {
    memset(matrix.values, 0, rows * matrix.stride * sizeof(double));
}

void matrix_mirror(Matrix matrix, size_t size) {
    for (size_t top = 0; top < size; top += TILE) {
        for (size_t row = top + TILE; row < size; row++) {
            const double *down = matrix_row(matrix, top) + row;
            double *across = matrix_row(matrix, row) + top;
#pragma GCC unroll 16
            for (size_t i = 0; i < TILE; i++)
                across[i] = down[i * matrix.stride];
        }
    }
}

/* Takes from a row of `sides` what the rows above it in its tile account for. */
static void eliminate_within_tile(const Kernels *kernels, Matrix factor, size_t row, Matrix sides, size_t length) {
    for (size_t above = row / TILE * TILE; above < row; above++)
        kernels->add_scaled(matrix_row(sides, row), matrix_row(sides, above), -matrix_row(factor, above)[row], length);
}

bool matrix_factor(Matrix matrix, size_t size) {
    const Kernels *kernels = host_kernels();
    for (size_t top = 0; top < size; top += TILE) {
        Matrix rest = matrix_from(matrix, 0, top);
        for (size_t left = top; left < size; left += TILE)
            kernels->subtract_products(matrix_from(matrix, top, left), rest, matrix_from(matrix, 0, left), TILE, top);
        for (size_t row = top; row < top + TILE; row++) {
            eliminate_within_tile(kernels, matrix, row, rest, size - top);
            double pivot = matrix_row(matrix, row)[row];
            if (!(pivot > 0 && isfinite(pivot)))
                return false;
            memset(matrix_row(rest, row), 0, (row - top) * sizeof(double));
            kernels->scale(matrix_row(rest, row), 1 / sqrt(pivot), size - top);
        }
    }
    return true;
}

static void solve(Matrix factor, size_t size, Matrix sides, size_t columns, bool is_triangular) {
    const Kernels *kernels = host_kernels();
    for (size_t top = 0; top < size; top += TILE) {
        size_t length = is_triangular ? top + TILE : columns;
        for (size_t left = 0; left < length; left += TILE) {
            size_t first = is_triangular ? left : 0;
            kernels->subtract_products(matrix_from(sides, top, left), matrix_from(factor, first, top),
                                       matrix_from(sides, first, left), TILE, top - first);
        }
        for (size_t row = top; row < top + TILE; row++) {
            eliminate_within_tile(kernels, factor, row, sides, length);
            kernels->scale(matrix_row(sides, row), 1 / matrix_row(factor, row)[row], length);
        }
    }
}

void matrix_solve(Matrix factor, size_t size, Matrix sides, size_t columns) {
    solve(factor, size, sides, columns, false);
}

void matrix_invert_factor(Matrix factor, size_t size, Matrix inverse) {
    matrix_clear(inverse, size);
    for (size_t i = 0; i < size; i++)
        matrix_row(inverse, i)[i] = 1;
    solve(factor, size, inverse, size, true);
}

void matrix_apply_inverse(Matrix inverse, size_t size, const double *vector, double *result) {
    memset(result, 0, size * sizeof *result);
    for (size_t row = 0; row < size; row++) {
        const double *cells = matrix_row(inverse, row);
        double sum = 0;
        for (size_t i = 0; i <= row; i++)
            sum += cells[i] * vector[i];
        host_kernels()->add_scaled(result, cells, sum, round_up(row + 1, TILE));
    }
}

void matrix_negated_inverse(Matrix inverse, size_t size, Matrix result) {
    matrix_clear(result, size);
    for (size_t top = 0; top < size; top += TILE)
        for (size_t left = top; left < size; left += TILE)
            host_kernels()->subtract_products(matrix_from(result, top, left), matrix_from(inverse, left, top),
                                              matrix_from(inverse, left, left), TILE, size - left);
}
