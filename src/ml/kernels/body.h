/* The kernels, in vectors as wide as the including file's compiler flags allow. */
#pragma once

#include "ml/kernels/kernels.h"

#include <math.h>
#include <stdint.h>

#if defined __AVX512F__
#define VECTOR_BYTES 64
#elif defined __AVX2__
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

typedef double Doubles __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
typedef int64_t DoubleBits __attribute__((vector_size(VECTOR_BYTES)));
typedef float KernelFloats __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
typedef int32_t FloatBits __attribute__((vector_size(VECTOR_BYTES)));

enum { DOUBLES = VECTOR_BYTES / sizeof(double), FLOATS = VECTOR_BYTES / sizeof(float) };

#define DOUBLES_AT(address) (*(Doubles *)(address))
#define FLOATS_AT(address) (*(KernelFloats *)(address))
#define UNROLLED _Pragma("GCC unroll 16")

static void subtract_products(Matrix result, Matrix left, Matrix right, size_t depth) {
    for (size_t column = 0; column < TILE; column += 2 * DOUBLES) {
        for (size_t row = 0; row < TILE; row += ROW_GROUP) {
            Doubles sums[ROW_GROUP][2] = {0};
            for (size_t k = 0; k < depth; k++) {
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

static void add_scaled(double *sums, const double *terms, double factor, size_t length) {
    for (size_t i = 0; i < length; i += DOUBLES)
        DOUBLES_AT(sums + i) += factor * DOUBLES_AT(terms + i);
}

static void scale(double *values, double factor, size_t length) {
    for (size_t i = 0; i < length; i += DOUBLES)
        DOUBLES_AT(values + i) *= factor;
}

static void add_squares(double *sums, const double *terms, size_t length) {
    for (size_t i = 0; i < length; i += DOUBLES)
        DOUBLES_AT(sums + i) += DOUBLES_AT(terms + i) * DOUBLES_AT(terms + i);
}

/* e to the minus x, for x from 0 to 700: a power of two times Taylor's series of what is left. */
static inline Doubles decay(Doubles x) {
    static const double TERMS[] = {1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320, 1. / 5040, 1. / 720,
                                   1. / 120,      1. / 24,      1. / 6,      1. / 2,     1,         1};
    const double rounder = 0x1.8p52;
    Doubles halvings = x * M_LOG2E + rounder;
    Doubles rest = (halvings - rounder) * M_LN2 - x;
    Doubles sum = TERMS[0] * rest + TERMS[1];
    UNROLLED for (size_t i = 2; i < sizeof TERMS / sizeof *TERMS; i++) {
        sum = sum * rest + TERMS[i];
    }
    return (Doubles)((DoubleBits)sum - (((DoubleBits)halvings & 0x7ff) << 52));
}

static void matern(const double *point, Matrix others, size_t dimensions, size_t length, double *values,
                   double *slopes) {
    /* Farther than this the correlation is nothing, and its products would be slow subnormal numbers. */
    const Doubles farthest = (Doubles){0} + 40 * 40;
    for (size_t i = 0; i < length; i += 2 * DOUBLES) {
        Doubles sums[2] = {0};
        for (size_t d = 0; d < dimensions; d++) {
            UNROLLED for (size_t half = 0; half < 2; half++) {
                Doubles step = DOUBLES_AT(others.values + d * others.stride + i + half * DOUBLES) - point[d];
                sums[half] += step * step;
            }
        }
        UNROLLED for (size_t half = 0; half < 2; half++) {
            DoubleBits is_near = sums[half] < farthest;
            DOUBLES_AT(slopes + i + half * DOUBLES) =
                (Doubles)((is_near & (DoubleBits)sums[half]) | (~is_near & (DoubleBits)farthest));
        }
    }
    for (size_t i = 0; i < length; i += DOUBLES) {
        Doubles square = DOUBLES_AT(slopes + i);
        Doubles distance = {0};
        for (size_t lane = 0; lane < DOUBLES; lane++)
            distance[lane] = sqrt(square[lane]);
        Doubles fall = decay(distance);
        DOUBLES_AT(values + i) = (1 + distance + square * (1. / 3)) * fall;
        DOUBLES_AT(slopes + i) = (1 + distance) * fall * (-1. / 6);
    }
}

static void multiply(float *result, size_t rows, FloatView left, const float *right, size_t depth, const float *start) {
    for (size_t row = 0; row < rows; row += ROW_GROUP) {
        for (size_t column = 0; column < TILE; column += FLOATS) {
            KernelFloats first = FLOATS_AT(start + column);
            KernelFloats sums[ROW_GROUP] = {first, first, first, first};
            const float *factors = left.values + row * left.row_step;
            for (size_t k = 0; k < depth; k++, factors += left.column_step) {
                UNROLLED for (size_t i = 0; i < ROW_GROUP; i++) {
                    sums[i] += factors[i * left.row_step] * FLOATS_AT(right + k * TILE + column);
                }
            }
            UNROLLED for (size_t i = 0; i < ROW_GROUP; i++) {
                FLOATS_AT(result + (row + i) * TILE + column) = sums[i];
            }
        }
    }
}

/* Lambert's continued fraction, cut off where it reaches 1. */
static void squash(float *values, size_t length) {
    const KernelFloats limit = (KernelFloats){0} + 4.97F;
    for (size_t i = 0; i < length; i += FLOATS) {
        KernelFloats x = FLOATS_AT(values + i);
        FloatBits is_high = x > limit;
        FloatBits is_low = x < -limit;
        x = (KernelFloats)((is_high & (FloatBits)limit) | (is_low & (FloatBits)-limit) |
                           (~(is_high | is_low) & (FloatBits)x));
        KernelFloats s = x * x;
        FLOATS_AT(values + i) =
            x * (135135 + s * (17325 + s * (378 + s))) / (135135 + s * (62370 + s * (3150 + s * 28)));
    }
}

static void unsquash(float *gradients, const float *squashed, size_t length) {
    for (size_t i = 0; i < length; i += FLOATS)
        FLOATS_AT(gradients + i) *= 1 - FLOATS_AT(squashed + i) * FLOATS_AT(squashed + i);
}

static void descend(float *weights, const float *gradients, const AdamState *adam, size_t length) {
    const AdamState own = *adam;
    /* Keeps the running means of a gradient that is zero from fading into slow subnormal numbers. */
    const float tiny = 1e-18F;
    for (size_t i = 0; i < length; i += FLOATS) {
        KernelFloats gradient = FLOATS_AT(gradients + i);
        KernelFloats mean = 0.9F * FLOATS_AT(own.means + i) + 0.1F * gradient + tiny;
        KernelFloats square = 0.995F * FLOATS_AT(own.squares + i) + 0.005F * gradient * gradient + tiny;
        KernelFloats size = {0};
        for (size_t lane = 0; lane < FLOATS; lane++)
            size[lane] = sqrtf(square[lane]);
        FLOATS_AT(own.means + i) = mean;
        FLOATS_AT(own.squares + i) = square;
        FLOATS_AT(weights + i) = own.keep * FLOATS_AT(weights + i) - own.rate * mean / size;
    }
}

#define KERNELS_OF_THIS_WIDTH \
    { subtract_products, add_scaled, scale, add_squares, matern, multiply, squash, unsquash, descend }
