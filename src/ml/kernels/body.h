/* The kernels, for any width of vector. The including file defines LANES, fused_multiply_add, add_pair_products and
 * narrowed. */
#pragma once

#include "ml/kernels/products.h"

#include <math.h>

/* A tile is read several times, so it goes by as many rows as the first cache and its TLB hold. */
enum { DEPTH_GROUP = 32 };

ALWAYS_INLINE void subtract_some_products(Matrix result, Matrix left, Matrix right, size_t rows, size_t from,
                                          size_t to) {
    for (size_t column = 0; column < TILE; column += 2 * DOUBLES) {
        for (size_t row = 0; row < rows; row += ROW_GROUP) {
            Doubles sums[ROW_GROUP][2] = {0};
            for (size_t k = from; k < to; k++) {
                const double *terms = right.values + k * right.stride + column;
                UNROLLED for (size_t i = 0; i < ROW_GROUP; i++) {
                    double factor = left.values[k * left.stride + row + i];
                    sums[i][0] += factor * DOUBLES_AT(terms);
                    sums[i][1] += factor * DOUBLES_AT(terms + DOUBLES);
                }
            }
            UNROLLED for (size_t i = 0; i < ROW_GROUP; i++) {
                double *cells = result.values + (row + i) * result.stride + column;
                DOUBLES_AT(cells) -= sums[i][0];
                DOUBLES_AT(cells + DOUBLES) -= sums[i][1];
            }
        }
    }
}

static void subtract_products(Matrix result, Matrix left, Matrix right, size_t rows, size_t depth) {
    for (size_t from = 0; from < depth; from += DEPTH_GROUP)
        subtract_some_products(result, left, right, rows, from, min_u64(from + DEPTH_GROUP, depth));
}

static void add_scaled(double *sums, const double *terms, double factor, size_t length) {
    for (size_t i = 0; i < length; i += DOUBLES)
        DOUBLES_AT(sums + i) += factor * DOUBLES_AT(terms + i);
}

static void scale(double *values, double factor, size_t length) {
    for (size_t i = 0; i < length; i += DOUBLES)
        DOUBLES_AT(values + i) *= factor;
}

static void add_products(double *sums, const double *left, const double *right, size_t length) {
    for (size_t i = 0; i < length; i += DOUBLES)
        DOUBLES_AT(sums + i) += DOUBLES_AT(left + i) * DOUBLES_AT(right + i);
}

/* The loops below work on several vectors at once, since each step on one vector waits for the step before it. */
enum { TILE_DOUBLES = TILE / DOUBLES, DOT_VECTORS = 8, EXP_VECTORS = TILE_DOUBLES < 4 ? TILE_DOUBLES : 4 };

ALWAYS_INLINE void dot_columns(const double *point, Matrix others, size_t depth, double *results, int vectors) {
    Doubles sums[DOT_VECTORS] = {0};
    for (const double *end = point + depth; point < end; point++, others.values += others.stride) {
        UNROLLED for (int v = 0; v < vectors; v++) {
            sums[v] += *point * DOUBLES_AT(others.values + v * DOUBLES);
        }
    }
    UNROLLED for (int v = 0; v < vectors; v++) {
        DOUBLES_AT(results + v * DOUBLES) = sums[v];
    }
}

/* e to the minus x, for x from 0 to 700: a power of two times Taylor's series of what is left. */
ALWAYS_INLINE void exp_of_minus(const Doubles x[EXP_VECTORS], Doubles results[EXP_VECTORS]) {
    static const double TERMS[] = {1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320, 1. / 5040, 1. / 720,
                                   1. / 120,      1. / 24,      1. / 6,      1. / 2,     1,         1};
    const double rounder = 0x1.8p52;
    Doubles halvings[EXP_VECTORS];
    Doubles rests[EXP_VECTORS];
    UNROLLED for (int v = 0; v < EXP_VECTORS; v++) {
        halvings[v] = x[v] * M_LOG2E + rounder;
        rests[v] = (halvings[v] - rounder) * M_LN2 - x[v];
        results[v] = TERMS[0] * rests[v] + TERMS[1];
    }
    UNROLLED for (size_t i = 2; i < sizeof TERMS / sizeof *TERMS; i++) {
        UNROLLED for (int v = 0; v < EXP_VECTORS; v++) {
            results[v] = results[v] * rests[v] + TERMS[i];
        }
    }
    UNROLLED for (int v = 0; v < EXP_VECTORS; v++) {
        results[v] = (Doubles)((DoubleBits)results[v] - ((DoubleBits)halvings[v] << 52));
    }
}

static void matern(const double *point, Matrix others, size_t depth, size_t length, double *values, double *slopes) {
    size_t done = 0;
    for (; done + DOT_VECTORS * DOUBLES <= length; done += DOT_VECTORS * DOUBLES)
        dot_columns(point, (Matrix){others.values + done, others.stride}, depth, values + done, DOT_VECTORS);
    for (; done < length; done += TILE)
        dot_columns(point, (Matrix){others.values + done, others.stride}, depth, values + done, TILE_DOUBLES);
    /* Farther than this the correlation is nothing, and its products would be slow subnormal numbers. */
    const Doubles farthest = (Doubles){0} + 40 * 40;
    for (size_t i = 0; i < length; i += DOUBLES) {
        /* Rounding can take the square of a short distance below zero. */
        DoubleBits bits = (DoubleBits)DOUBLES_AT(values + i) & INT64_MAX;
        DoubleBits is_near = (Doubles)bits < farthest;
        Doubles square = (Doubles)((is_near & bits) | (~is_near & (DoubleBits)farthest));
        Doubles distance = {0};
        for (size_t lane = 0; lane < DOUBLES; lane++)
            distance[lane] = sqrt(square[lane]);
        DOUBLES_AT(values + i) = square;
        DOUBLES_AT(slopes + i) = distance;
    }
    for (size_t i = 0; i < length; i += EXP_VECTORS * DOUBLES) {
        Doubles *squares = &DOUBLES_AT(values + i);
        Doubles *distances = &DOUBLES_AT(slopes + i);
        Doubles falls[EXP_VECTORS];
        exp_of_minus(distances, falls);
        UNROLLED for (int v = 0; v < EXP_VECTORS; v++) {
            Doubles near = 1 + distances[v];
            squares[v] = (near + squares[v] * (1. / 3)) * falls[v];
            distances[v] = near * falls[v] * (-1. / 6);
        }
    }
}

/* Lambert's continued fraction for tanh, cut off where it reaches 1. */
static void tanh_forward(float *values, size_t length) {
    const Floats limit = (Floats){0} + 4.97F;
    for (size_t i = 0; i < length; i += LANES) {
        Floats x = FLOATS_AT(values + i);
        Int32s is_high = x > limit;
        Int32s is_low = x < -limit;
        x = (Floats)((is_high & (Int32s)limit) | (is_low & (Int32s)-limit) | (~(is_high | is_low) & (Int32s)x));
        Floats s = x * x;
        FLOATS_AT(values + i) =
            x * (135135 + s * (17325 + s * (378 + s))) / (135135 + s * (62370 + s * (3150 + s * 28)));
    }
}

static void tanh_backward(float *gradients, const float *outputs, size_t length) {
    for (size_t i = 0; i < length; i += LANES)
        FLOATS_AT(gradients + i) *= 1 - FLOATS_AT(outputs + i) * FLOATS_AT(outputs + i);
}

static void adam_update(float *parameters, float *moments, const float *gradients, size_t length,
                        const AdamRule *rule) {
    const float scale = rule->gradient_scale;
    const float rate = (float)rule->rate;
    const float kept = (float)(1 - rule->weight_decay);
    const float old_mean = (float)ADAM_MEAN_DECAY;
    const float new_mean = (float)(1 - ADAM_MEAN_DECAY);
    const float old_square = (float)rule->square_decay;
    const float new_square = (float)(1 - rule->square_decay);
    /* Serves as the paper's epsilon, and keeps the moments of a zero gradient from becoming slow subnormal numbers. */
    const float tiny = 1e-18F;
    for (size_t i = 0; i < length; i += LANES) {
        Floats gradient = scale * FLOATS_AT(gradients + i);
        Floats mean = old_mean * FLOATS_AT(moments + i) + new_mean * gradient + tiny;
        Floats square = old_square * FLOATS_AT(moments + length + i) + new_square * gradient * gradient + tiny;
        Floats root = {0};
        for (size_t lane = 0; lane < LANES; lane++)
            root[lane] = sqrtf(square[lane]);
        FLOATS_AT(moments + i) = mean;
        FLOATS_AT(moments + length + i) = square;
        FLOATS_AT(parameters + i) = kept * FLOATS_AT(parameters + i) - rate * mean / root;
    }
}

#define KERNELS_NAMED(name)                                                                               \
    {                                                                                                     \
        name, multiply_fused, multiply_unfused, multiply_fixed, tanh_forward, tanh_backward, adam_update, \
            subtract_products, add_scaled, scale, add_products, matern                                    \
    }
