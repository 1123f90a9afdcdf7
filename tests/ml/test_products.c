/* Every width of the networks' products against plain loops, and the widths of every kernel against each other. */
#include "support.h"

#include "base/math/random.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/system/host.h"
#include "ml/kernels/kernels.h"

#include <math.h>

/* AVX-512's source, compiled over SIMDe. */
extern const Kernels EMULATED_KERNELS;

static size_t list_kernels(const Kernels *all[4]) {
    size_t count = 0;
    all[count++] = &PORTABLE_KERNELS;
    all[count++] = &EMULATED_KERNELS;
    all[count++] = host_fixed_kernels();
#ifdef __x86_64__
    if (host_fixed_kernels() == &AVX512_KERNELS)
        all[count++] = &AVX2_KERNELS;
#endif
    return count;
}

static float *random_floats(Random *random, size_t count) {
    float *values = allocate(count, sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)(2 * random_unit(random) - 1);
    return values;
}

static double element(Factor factor, size_t row, size_t column) {
    return factor.values[row * factor.row_step + column * factor.column_step];
}

static void check_float_result(const Product *product, const float *before) {
    for (size_t row = 0; row < product->rows; row++)
        for (size_t column = 0; column < product->result_step; column++) {
            size_t at = row * product->result_step + column;
            double sum = before[at];
            if (column < product->columns) {
                sum = product->adds ? sum : product->bias ? product->bias[column] : 0;
                for (size_t k = 0; k < product->depth; k++)
                    sum += element(product->left, row, k) * element(product->right, k, column);
                sum = product->rectifies ? fmax(sum, 0) : sum;
            }
            assert_true(fabs(product->result[at] - sum) < 1e-4);
        }
}

static void try_floats(const Kernels *kernels, Random *random, size_t rows, size_t depth) {
    size_t columns = COLUMN_GROUP * (1 + random_below(random, 3));
    size_t step = columns + random_below(random, 3);
    float *left = random_floats(random, rows * depth);
    float *right = random_floats(random, depth * columns);
    float *bias = random_floats(random, columns);
    Random twin = *random;
    float *before = random_floats(&twin, rows * step);
    float *result = random_floats(random, rows * step);
    uint64_t choices = random_next(random);
    Product product = {choices & 1 ? plain_factor(left, depth) : transposed_factor(left, rows),
                       choices & 2 ? plain_factor(right, columns) : transposed_factor(right, depth),
                       result,
                       step,
                       rows,
                       depth,
                       columns,
                       choices & 4,
                       choices & 8 ? bias : NULL,
                       choices & 16};
    (choices & 32 ? kernels->multiply_fused : kernels->multiply_unfused)(&product);
    check_float_result(&product, before);
    float *arrays[] = {left, right, bias, before, result};
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
}

TEST(floats_match_plain_loops) {
    const Kernels *all[4];
    Random random = {1};
    for (size_t i = 0, count = list_kernels(all); i < count; i++) {
        for (size_t rows = 1; rows <= 40; rows++)
            try_floats(all[i], &random, rows, 1 + random_below(&random, rows % 2 ? 20 : 600));
        try_floats(all[i], &random, 250, 30);
    }
}

static void try_integers(const Kernels *kernels, Random *random, size_t rows) {
    enum { MOST_ROWS = 20, MOST_DEPTH = 40, MOST_COLUMNS = 3 * COLUMN_GROUP };
    int16_t left[MOST_ROWS * MOST_DEPTH];
    int16_t weights[MOST_DEPTH * MOST_COLUMNS];
    int16_t result[MOST_ROWS * MOST_COLUMNS];
    int32_t bias[MOST_COLUMNS];
    size_t depth = 2 + 2 * random_below(random, MOST_DEPTH / 2);
    size_t columns = COLUMN_GROUP * (1 + random_below(random, 3));
    /* Whole words make the sums wrap and the results saturate. */
    int narrowing = rows % 2 ? 0 : 6;
    for (size_t i = 0; i < COUNT_OF(left); i++)
        left[i] = (int16_t)((int16_t)random_next(random) >> narrowing);
    for (size_t i = 0; i < COUNT_OF(weights); i++)
        weights[i] = (int16_t)((int16_t)random_next(random) >> narrowing);
    for (size_t i = 0; i < COUNT_OF(bias); i++)
        bias[i] = (int16_t)random_next(random);
    bool rectifies = random_below(random, 2);
    kernels->multiply_fixed(&(FixedProduct){left, weights, bias, result, rows, depth, columns, 11, rectifies});
    for (size_t at = 0; at < rows * columns; at++) {
        uint32_t sum = bias[at % columns];
        for (size_t k = 0; k < depth; k++)
            sum += left[at / columns * depth + k] * weights[fixed_weight_index(depth, k, at % columns)];
        assert_int_equal(result[at], (int)fmin(fmax((int32_t)sum >> 11, rectifies ? 0 : INT16_MIN), INT16_MAX));
    }
}

TEST(integers_match_plain_loops_exactly) {
    const Kernels *all[4];
    Random random = {2};
    for (size_t i = 0, count = list_kernels(all); i < count; i++)
        for (size_t trial = 0; trial < 100; trial++)
            try_integers(all[i], &random, 1 + trial % 20);
}

typedef struct {
    double doubles[4][TILE * TILE];
    float floats[4][TILE * TILE];
} Buffers;

static void run_every_kernel(const Kernels *kernels, Buffers *b) {
    Random random = {3};
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < TILE * TILE; j++)
            b->floats[i][j] = (float)(b->doubles[i][j] = 3 * random_unit(&random));
    Matrix first = {b->doubles[0], TILE};
    kernels->subtract_products((Matrix){b->doubles[1], TILE}, first, (Matrix){b->doubles[2], TILE}, TILE, 13);
    kernels->add_scaled(b->doubles[1], b->doubles[2], 0.3, 2 * TILE);
    kernels->scale(b->doubles[1], 0.7, TILE);
    kernels->add_products(b->doubles[1], b->doubles[0], b->doubles[2], TILE);
    kernels->matern(b->doubles[2], first, 5, TILE, b->doubles[3], b->doubles[3] + TILE);
    kernels->multiply_unfused(&(Product){plain_factor(b->floats[1], TILE), transposed_factor(b->floats[2], TILE),
                                         b->floats[0], TILE, TILE, 5, 11, .adds = true});
    for (size_t j = 0; j < TILE * TILE; j++)
        b->floats[0][j] /= 4; /* into the range where tanh is not yet 1 */
    kernels->tanh_forward(b->floats[0], TILE * TILE);
    kernels->tanh_backward(b->floats[1], b->floats[0], TILE * TILE);
    kernels->adam_update(b->floats[0], b->floats[2], b->floats[1], TILE * TILE / 2,
                         &(AdamRule){0.1, 0.995, 0.01, 0.3F});
}

TEST(every_width_of_vector_gives_the_same_bits) {
    const Kernels *all[4];
    Buffers portable;
    Buffers wide;
    run_every_kernel(&PORTABLE_KERNELS, &portable);
    for (size_t i = 1, count = list_kernels(all); i < count; i++) {
        run_every_kernel(all[i], &wide);
        assert_memory_equal(&wide, &portable, sizeof wide);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(floats_match_plain_loops),
        cmocka_unit_test(integers_match_plain_loops_exactly),
        cmocka_unit_test(every_width_of_vector_gives_the_same_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
