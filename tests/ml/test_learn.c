#include "support.h"

#include "base/math/random.h"
#include "base/math/statistics.h"
#include "ml/kmeans.h"
#include "ml/ridge.h"

#include <gsl/gsl_errno.h>
#include <math.h>

enum { ROWS = 200, COLUMNS = 8 };

typedef struct {
    double values[ROWS * COLUMNS];
    double weights[ROWS];
} Table;

static Points make_blobs(Table *table, size_t blobs, double noise, uint64_t seed) {
    Random random = {seed};
    for (size_t row = 0; row < ROWS; row++) {
        Random centre = {hash_mix(seed + 1 + row % blobs)};
        table->weights[row] = 1 + random_unit(&random);
        for (size_t column = 0; column < COLUMNS; column++)
            table->values[row * COLUMNS + column] = random_unit(&centre) + noise * random_unit(&random);
    }
    return (Points){table->values, table->weights, ROWS, COLUMNS};
}

TEST(kmeans_leaves_each_point_at_its_nearest_centre) {
    for (uint64_t seed = 0; seed < 20; seed++) {
        Table table;
        Points points = make_blobs(&table, 3, 1, seed);
        Clustering found = kmeans(&points, 7, seed);
        for (size_t row = 0; row < ROWS; row++) {
            const double *point = point_at(&points, row);
            double own = squared_distance(point, found.centres + found.labels[row] * COLUMNS, COLUMNS);
            for (size_t cluster = 0; cluster < found.count; cluster++)
                assert_true(own <= squared_distance(point, found.centres + cluster * COLUMNS, COLUMNS));
        }
        clustering_free(&found);
    }
}

TEST(bic_finds_the_number_of_blobs) {
    for (size_t blobs = 2; blobs <= 5; blobs++) {
        Table table;
        Points points = make_blobs(&table, blobs, blobs % 2 ? 0.02 : 0, blobs);
        Clustering found = kmeans_by_bic(&points, 20, 3, 1);
        assert_int_equal(found.count, blobs);
        clustering_free(&found);
    }
}

TEST(three_distant_points_among_many_get_their_own_cluster) {
    enum { MANY = 20000, RARE = 3 };
    static double values[MANY];
    static double weights[MANY];
    for (uint64_t seed = 0; seed < 5; seed++) {
        Random random = {seed};
        for (size_t i = 0; i < MANY; i++) {
            values[i] = (i < RARE ? 100 : (double)(i % 2)) + 0.01 * random_unit(&random);
            weights[i] = 1;
        }
        Clustering found = kmeans_by_bic(&(Points){values, weights, MANY, 1}, 4, 2, seed);
        assert_float_equal(found.shares[found.labels[0]] * MANY, RARE, 1e-6);
        assert_true(found.spread < 1e-4);
        clustering_free(&found);
    }
}

TEST(held_out_misses_are_those_of_fitting_without_the_row) {
    Table table;
    Points points = make_blobs(&table, 1, 1, 5);
    double targets[ROWS];
    for (size_t row = 0; row < ROWS; row++)
        targets[row] = 3 + 2 * point_at(&points, row)[0] + pow(point_at(&points, row)[1], 2) + (double)(row % 3) / 10;
    double penalties[COLUMNS];
    double slopes[COLUMNS];
    double misses[ROWS];
    for (size_t column = 0; column < COLUMNS; column++)
        penalties[column] = 1e-9;
    Ridge *ridge = ridge_new(&points, penalties);
    ridge_fit(ridge, targets, slopes, misses);
    ridge_free(ridge);
    assert_float_equal(slopes[0], 2, 0.1);
    double held_out = misses[0];

    table.weights[0] = 1e-12;
    ridge = ridge_new(&points, penalties);
    ridge_fit(ridge, targets, slopes, misses);
    ridge_free(ridge);
    assert_float_equal(misses[0], held_out, 1e-6);
}

static void hosts_handler(const char *reason, const char *file, int line, int status) {
    fail_msg("%s:%d: %s (%d)", file, line, reason, status);
}

TEST(a_singular_regression_fits_the_mean_and_leaves_gsls_handler_alone) {
    /* Two equal columns, beside whose squares the penalties are lost in rounding. */
    double values[] = {1024, 1024, -1024, -1024, 1024, 1024, -1024, -1024};
    Points points = {values, (double[]){1, 1, 1, 1}, 4, 2};
    gsl_error_handler_t *const handlers[] = {NULL, hosts_handler};
    for (size_t i = 0; i < 2; i++) {
        double slopes[2];
        double misses[4];
        gsl_set_error_handler(handlers[i]);
        Ridge *ridge = ridge_new(&points, (double[]){1e-30, 1e-30});
        ridge_fit(ridge, (double[]){6, 1, 2, 3}, slopes, misses);
        ridge_free(ridge);
        assert_true(gsl_set_error_handler(NULL) == handlers[i]);
        assert_true(slopes[0] == 0 && slopes[1] == 0);
        assert_true(fabs(misses[0] - (6 - 2)) < 1e-12);
    }
}

TEST(margins_match_the_tables_of_t) {
    assert_float_equal(student_margin(4, 10, 0.95), 2 * 2.228, 1e-3);
    assert_float_equal(student_margin(1, INFINITY, 0.99), 2.576, 1e-3);
    assert_true(isnan(student_margin(1, 0, 0.95)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kmeans_leaves_each_point_at_its_nearest_centre),
        cmocka_unit_test(bic_finds_the_number_of_blobs),
        cmocka_unit_test(three_distant_points_among_many_get_their_own_cluster),
        cmocka_unit_test(held_out_misses_are_those_of_fitting_without_the_row),
        cmocka_unit_test(a_singular_regression_fits_the_mean_and_leaves_gsls_handler_alone),
        cmocka_unit_test(margins_match_the_tables_of_t),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
