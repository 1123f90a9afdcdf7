/* Orthogonal arrays, their analysis of variance, and hypervolume. */
#include "support.h"

#include "base/math/random.h"
#include "base/numbers.h"
#include "ml/hypervolume.h"
#include "ml/orthogonal_array.h"

#include <math.h>

static void assert_pair_is_orthogonal(const OrthogonalArray *array, const size_t *levels, size_t a, size_t b) {
    size_t pairs[MOST_ARRAY_LEVELS][MOST_ARRAY_LEVELS] = {0};
    size_t firsts[MOST_ARRAY_LEVELS] = {0};
    size_t seconds[MOST_ARRAY_LEVELS] = {0};
    for (size_t run = 0; run < array->runs; run++) {
        size_t first = array_level(array, run, a);
        size_t second = array_level(array, run, b);
        assert_true(first < levels[a] && second < levels[b]);
        pairs[first][second]++;
        firsts[first]++;
        seconds[second]++;
    }
    for (size_t i = 0; i < levels[a]; i++) {
        for (size_t j = 0; j < levels[b]; j++) {
            assert_true(pairs[i][j] > 0);
            assert_int_equal(pairs[i][j] * array->runs, firsts[i] * seconds[j]);
            if (array->is_balanced)
                assert_int_equal(pairs[i][j] * levels[a] * levels[b], array->runs);
        }
    }
}

static void assert_orthogonal(const OrthogonalArray *array, const size_t *levels) {
    for (size_t a = 0; a < array->factors; a++)
        for (size_t b = 0; b < a; b++)
            assert_pair_is_orthogonal(array, levels, a, b);
}

static void assert_balanced_in(size_t runs, const size_t *levels, size_t factors) {
    for (uint64_t seed = 0; seed < 10; seed++) {
        OrthogonalArray array = orthogonal_array(levels, factors, 1, SIZE_MAX, seed);
        assert_true(array.is_balanced);
        assert_int_equal(array.runs, runs);
        assert_orthogonal(&array, levels);
        orthogonal_array_free(&array);
    }
}

TEST(the_classic_arrays_have_their_sizes) {
    assert_balanced_in(8, (size_t[]){4, 2, 2, 2, 2}, 5);
    assert_balanced_in(9, (size_t[]){3, 3, 3, 3}, 4);
    assert_balanced_in(16, (size_t[]){2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2}, 15);
    assert_balanced_in(25, (size_t[]){5, 5, 5, 5, 5, 5}, 6);
    assert_balanced_in(64, (size_t[]){8, 8, 8, 8, 4, 4, 4, 4, 2, 2, 2}, 11);
}

TEST(any_mix_of_levels_is_orthogonal) {
    Random random = {1};
    size_t balanced = 0;
    for (size_t i = 0; i < 60; i++) {
        size_t levels[12];
        size_t factors = 2 + random_below(&random, COUNT_OF(levels) - 1);
        for (size_t j = 0; j < factors; j++)
            levels[j] = 1 + random_below(&random, i % 4 ? 6 : MOST_ARRAY_LEVELS);
        OrthogonalArray array = orthogonal_array(levels, factors, 20, 1000, i);
        assert_orthogonal(&array, levels);
        assert_true(array.runs <= 1024);
        balanced += array.is_balanced;
        orthogonal_array_free(&array);
    }
    assert_in_range(balanced, 10, 50);
}

TEST(an_array_grows_to_the_runs_asked_for_without_repeating_one) {
    const size_t levels[] = {2, 2, 2, 4, 3};
    const size_t expected[][2] = {{1, 24}, {40, 48}, {1000, 96}};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        OrthogonalArray array = orthogonal_array(levels, 5, expected[i][0], 1000, 1);
        assert_int_equal(array.runs, expected[i][1]);
        for (size_t a = 0; a < array.runs; a++)
            for (size_t b = 0; b < a; b++)
                assert_memory_not_equal(array.levels + 5 * a, array.levels + 5 * b, 5);
        orthogonal_array_free(&array);
    }
}

TEST(contributions_are_the_shares_of_variance) {
    OrthogonalArray array = orthogonal_array((size_t[]){2, 4, 2, 2}, 4, 16, 16, 1);
    double responses[16];
    for (size_t run = 0; run < 16; run++)
        responses[run] = 7 + 3 * (double)array_level(&array, run, 0) - (double)array_level(&array, run, 1);
    double shares[4];
    anova_contributions(&array, responses, shares);
    assert_float_equal(shares[0], 2.25 / 3.5, 1e-6);
    assert_float_equal(shares[1], 1.25 / 3.5, 1e-6);
    assert_float_equal(shares[2] + shares[3], 0, 1e-6);
    responses[5] = NAN;
    anova_contributions(&array, responses, shares);
    assert_true(shares[0] > shares[1] && shares[1] > shares[2] + shares[3]);
    orthogonal_array_free(&array);
}

enum { SIDE = 10 };

/* Marks the unit cells that the point dominates, and gives how many were new. */
static double cover(bool *cells, const double *point, size_t dimensions) {
    double added = 0;
    for (size_t cell = 0; cell < (size_t)pow(SIDE, (double)dimensions); cell++) {
        bool is_dominated = true;
        for (size_t i = 0, rest = cell; i < dimensions; i++, rest /= SIDE)
            is_dominated &= (double)(rest % SIDE) >= point[i];
        added += is_dominated && !cells[cell];
        cells[cell] |= is_dominated;
    }
    return added;
}

/* Gives the gains' total error, as a part of the volume. */
static double error_of_gains(size_t dimensions, uint64_t seed) {
    Random random = {seed};
    bool cells[SIDE * SIDE * SIDE] = {0};
    Hypervolume *volume = hypervolume_new((double[]){SIDE, SIDE, SIDE}, dimensions, seed);
    double error = 0;
    double total = 0;
    for (size_t i = 0; i < 30; i++) {
        double point[3];
        for (size_t j = 0; j < dimensions; j++)
            point[j] = (double)random_below(&random, SIDE + 2);
        double added = cover(cells, point, dimensions);
        error += fabs(hypervolume_gain(volume, point) - added);
        total += added;
        hypervolume_add(volume, point);
        assert_true(hypervolume_gain(volume, point) == 0);
    }
    hypervolume_free(volume);
    return error / total;
}

TEST(gains_in_hypervolume_match_counted_cells) {
    double error_along_rays = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        assert_true(error_of_gains(1, seed) == 0);
        assert_true(error_of_gains(2, seed) == 0);
        error_along_rays += error_of_gains(3, seed) / 20;
    }
    /* Over 2,000 seeds, one seed's error has a mean of 0.067 and a standard deviation of 0.030. The bound is four
     * standard errors above that mean. */
    assert_true(error_along_rays < 0.067 + 4 * 0.030 / sqrt(20));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_classic_arrays_have_their_sizes),
        cmocka_unit_test(any_mix_of_levels_is_orthogonal),
        cmocka_unit_test(an_array_grows_to_the_runs_asked_for_without_repeating_one),
        cmocka_unit_test(contributions_are_the_shares_of_variance),
        cmocka_unit_test(gains_in_hypervolume_match_counted_cells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
