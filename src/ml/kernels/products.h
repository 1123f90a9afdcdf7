/* The networks' matrix products, as a part of body.h.
 *
 * Each keeps a tile of the result in registers for a whole run along the depth. The sizes of a tile are constants
 * once inlined, so its loops unroll. */
#pragma once

#include "base/numbers.h"
#include "ml/kernels/kernels.h"
#include "ml/kernels/vectors.h"

/* Twelve sums, two vectors of weights and a broadcast fill sixteen registers. Integers need one more for a product. */
enum { TILE_ROWS = 6, FIXED_TILE_ROWS = LANES == 16 ? 8 : 4, TILE_VECTORS = 2 };
/* A panel of the right factor stays in the first cache, and a block of the left in the second. */
enum { PANEL_DEPTH = 256, BLOCK_ROWS = 240 };
/* Rows that lie further apart than this many floats crowd into a few sets of that cache. */
enum { CLOSE_ROWS = 64 };

/* Some columns of the right factor, over part of the depth. */
typedef struct {
    const float *values;
    size_t step;
    size_t column, from, depth;
    bool fuses; /* a constant once inlined */
} Panel;

ALWAYS_INLINE Floats first_sums(const Product *product, const Panel *panel, const float *result, size_t offset) {
    if (product->adds || panel->from)
        return *(const Floats *)(result + offset);
    return product->bias ? *(const Floats *)(product->bias + panel->column + offset) : (Floats){0};
}

ALWAYS_INLINE void store_tile(float *result, size_t step, Floats sums[][TILE_VECTORS], int rows, int vectors,
                              bool rectifies) {
    UNROLLED for (int r = 0; r < rows; r++) {
        UNROLLED for (int v = 0; v < vectors; v++) {
            Int32s bits = (Int32s)sums[r][v];
            if (rectifies)
                bits &= sums[r][v] > 0;
            *(Int32s *)(result + r * step + v * LANES) = bits;
        }
    }
}

ALWAYS_INLINE void multiply_tile(const Product *product, const Panel *panel, size_t row, int rows, int vectors) {
    size_t result_step = product->result_step;
    float *result = product->result + row * result_step + panel->column;
    Floats sums[TILE_ROWS][TILE_VECTORS];
    UNROLLED for (int r = 0; r < rows; r++) {
        UNROLLED for (int v = 0; v < vectors; v++) {
            sums[r][v] = first_sums(product, panel, result + r * result_step, v * LANES);
        }
    }
    Factor left = product->left;
    const float *from = left.values + row * left.row_step + panel->from * left.column_step;
    const float *right = panel->values;
    /* Unrolled, this loop would spill its sums. */
    for (size_t k = panel->depth; k; k--, from += left.column_step, right += panel->step) {
        UNROLLED for (int r = 0; r < rows; r++) {
            UNROLLED for (int v = 0; v < vectors; v++) {
                float factor = from[r * left.row_step];
                Floats terms = *(const Floats *)(right + v * LANES);
                if (panel->fuses)
                    sums[r][v] = fused_multiply_add(factor, terms, sums[r][v]);
                else
                    sums[r][v] += factor * terms;
            }
        }
    }
    if (product->rectifies && panel->from + panel->depth == product->depth)
        store_tile(result, result_step, sums, rows, vectors, true);
    else
        store_tile(result, result_step, sums, rows, vectors, false);
}

ALWAYS_INLINE void multiply_panel(const Product *product, const Panel *panel, size_t row, size_t end, int vectors) {
    for (; row + TILE_ROWS <= end; row += TILE_ROWS)
        multiply_tile(product, panel, row, TILE_ROWS, vectors);
    if (row + 4 <= end) {
        multiply_tile(product, panel, row, 4, vectors);
        row += 4;
    }
    if (row + 2 <= end) {
        multiply_tile(product, panel, row, 2, vectors);
        row += 2;
    }
    if (row < end)
        multiply_tile(product, panel, row, 1, vectors);
}

/* Copying pays if the factor is transposed, or if it is wide and many rows will read it. */
ALWAYS_INLINE void multiply_columns(const Product *product, Panel panel, size_t row, size_t end, int vectors) {
    Floats copy[PANEL_DEPTH * TILE_VECTORS] __attribute__((aligned(64)));
    Factor right = product->right;
    const float *values = right.values + panel.from * right.row_step + panel.column * right.column_step;
    size_t width = (size_t)vectors * LANES;
    panel.values = (const float *)copy;
    panel.step = width;
    if (right.column_step != 1) {
        size_t filled = product->columns > panel.column ? min_u64(width, product->columns - panel.column) : 0;
        for (size_t k = 0; k < panel.depth; k++) {
            for (int v = 0; v < vectors; v++)
                copy[k * vectors + v] = (Floats){0};
            for (size_t column = 0; column < filled; column++)
                ((float *)copy)[k * width + column] = values[k * right.row_step + column * right.column_step];
        }
    } else if (end - row > TILE_ROWS && right.row_step > CLOSE_ROWS) {
        for (size_t k = 0; k < panel.depth; k++)
            for (int v = 0; v < vectors; v++)
                copy[k * vectors + v] = *(const Floats *)(values + k * right.row_step + v * LANES);
    } else {
        panel.values = values;
        panel.step = right.row_step;
    }
    multiply_panel(product, &panel, row, end, vectors);
}

ALWAYS_INLINE void multiply(const Product *product, bool fuses) {
    size_t columns = round_up(product->columns, COLUMN_GROUP);
    for (size_t row = 0; row < product->rows; row += BLOCK_ROWS) {
        size_t end = min_u64(row + BLOCK_ROWS, product->rows);
        for (size_t from = 0; from < product->depth; from += PANEL_DEPTH) {
            Panel panel = {.from = from, .depth = min_u64(PANEL_DEPTH, product->depth - from), .fuses = fuses};
            for (; panel.column + TILE_VECTORS * LANES <= columns; panel.column += TILE_VECTORS * LANES)
                multiply_columns(product, panel, row, end, TILE_VECTORS);
            if (LANES == COLUMN_GROUP && panel.column < columns)
                multiply_columns(product, panel, row, end, 1);
        }
    }
}

static void multiply_fused(const Product *product) {
    multiply(product, true);
}

static void multiply_unfused(const Product *product) {
    multiply(product, false);
}

ALWAYS_INLINE void multiply_fixed_tile(const FixedProduct *product, size_t row, size_t column, int rows, int vectors) {
    size_t depth = product->depth;
    const int16_t *left = product->left + row * depth;
    const int16_t *weights[TILE_VECTORS];
    Int32s sums[FIXED_TILE_ROWS][TILE_VECTORS];
    UNROLLED for (int v = 0; v < vectors; v++) {
        weights[v] = product->weights + fixed_weight_index(depth, 0, column + v * LANES);
        UNROLLED for (int r = 0; r < rows; r++) {
            sums[r][v] = *(const Int32s *)(product->bias + column + v * LANES);
        }
    }
    for (size_t k = 0; k < depth; k += 2) {
        UNROLLED for (int r = 0; r < rows; r++) {
            Int32s pair = (Int32s){0} + *(const Pair *)(left + r * depth + k);
            UNROLLED for (int v = 0; v < vectors; v++) {
                sums[r][v] = add_pair_products(sums[r][v], pair, *(const Int32s *)(weights[v] + k * COLUMN_GROUP));
            }
        }
    }
    int16_t least = product->rectifies ? 0 : INT16_MIN;
    int16_t *result = product->result + row * product->columns + column;
    UNROLLED for (int r = 0; r < rows; r++) {
        UNROLLED for (int v = 0; v < vectors; v++) {
            *(Halves *)(result + r * product->columns + v * LANES) = narrowed(sums[r][v] >> product->shift, least);
        }
    }
}

ALWAYS_INLINE void multiply_fixed_columns(const FixedProduct *product, size_t column, int vectors) {
    size_t row = 0;
    for (; row + FIXED_TILE_ROWS <= product->rows; row += FIXED_TILE_ROWS)
        multiply_fixed_tile(product, row, column, FIXED_TILE_ROWS, vectors);
    for (; row < product->rows; row++)
        multiply_fixed_tile(product, row, column, 1, vectors);
}

static void multiply_fixed(const FixedProduct *shared) {
    /* A copy, which the stores cannot alias. */
    FixedProduct product = *shared;
    size_t column = 0;
    for (; column + TILE_VECTORS * LANES <= product.columns; column += TILE_VECTORS * LANES)
        multiply_fixed_columns(&product, column, TILE_VECTORS);
    if (LANES == COLUMN_GROUP && column < product.columns)
        multiply_fixed_columns(&product, column, 1);
}
