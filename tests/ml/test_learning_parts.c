/* The arithmetic under the regressors, against naive twins and finite differences. */
#include "support.h"

#include "base/math/random.h"
#include "base/numbers.h"
#include "ml/ensemble/training.h"
#include "ml/gp/evidence.h"
#include "ml/gp/process.h"

#include <math.h>
#include <string.h>

enum { ROWS = 37, INPUTS = 4, BATCH = 16 };

static void assert_near(double value, double expected, double tolerance) {
    if (!(fabs(value - expected) <= tolerance * (1 + fabs(expected))))
        fail_msg("%.12g is not %.12g", value, expected);
}

static const Input DESCRIBED[INPUTS] = {
    {.kind = INPUT_CARDINAL}, {INPUT_NOMINAL, .levels = 3}, {.kind = INPUT_BOOLEAN}, {.kind = INPUT_CARDINAL}};

typedef struct {
    double values[ROWS * INPUTS];
    double targets[ROWS];
    Examples examples;
} Data;

static void make_data(Data *data, double offset) {
    Random random = {7};
    for (size_t row = 0; row < ROWS; row++) {
        double *x = data->values + row * INPUTS;
        x[0] = (double)(8 << random_below(&random, 4));
        x[1] = (double)random_below(&random, 3);
        x[2] = (double)random_below(&random, 2);
        x[3] = random_unit(&random) - 0.5;
        data->targets[row] = offset + 8 / x[0] + 0.3 * x[1] * x[2] + x[3] * x[3];
    }
    data->examples = (Examples){DESCRIBED, INPUTS, 1, ROWS, data->values, data->targets, NULL};
}

TEST(the_plain_encoding_is_the_papers) {
    Input inputs[] = {{INPUT_CARDINAL, .low = 8, .high = 72}, {INPUT_NOMINAL, .levels = 3}, {.kind = INPUT_BOOLEAN}};
    double values[] = {16, 2, 1, 40, 0, 0};
    Encoding encoding = encoding_new(&(Examples){inputs, 3, .rows = 2, .values = values}, ENCODE_PLAIN);
    double *features = encode_rows(&encoding, values, 2);
    const double expected[] = {0.125, 0, 0, 1, 1, 0.5, 1, 0, 0, 0};
    assert_int_equal(encoding.features.count, 5);
    assert_memory_equal(features, expected, sizeof expected);
    free(features);
    encoding_free(&encoding);
}

TEST(rows_are_presented_in_proportion_to_one_over_the_target) {
    Data data;
    make_data(&data, 1);
    Committee *committee = committee_new(&data.examples, false);
    TrainingSet set = training_set_new(committee, &data.examples);
    for (size_t row = 1; row < ROWS; row++)
        assert_near(set.frequencies[row] / set.frequencies[0], data.targets[0] / data.targets[row], 1e-12);
    training_set_free(&set);
    committee_free(committee);
}

TEST(the_kernels_match_the_c_library) {
    double distances[4 * TILE];
    double values[4 * TILE];
    double slopes[4 * TILE];
    double squares[4 * TILE];
    float tangents[4 * TILE];
    for (size_t i = 0; i < COUNT_OF(distances); i++) {
        distances[i] = 0.013 * (double)(i * i);
        squares[i] = distances[i] * distances[i];
        tangents[i] = 0.25F * (float)i - 8;
    }
    host_kernels()->matern(&(double){1}, (Matrix){squares, 0}, 1, COUNT_OF(distances), values, slopes);
    host_kernels()->tanh_forward(tangents, COUNT_OF(tangents));
    for (size_t i = 0; i < COUNT_OF(distances); i++) {
        double r = distances[i];
        assert_near(values[i], (1 + r + r * r / 3) * exp(-r), 1e-13);
        assert_near(tangents[i], tanh(0.25 * (double)i - 8), 1e-4);
    }
}

static GpShape shape_of(const Examples *examples) {
    GpShape shape = {.encoding = encoding_new(examples, ENCODE_RAMPS), .scale = target_scale_standard(examples, 0)};
    shape_find_dimensions(&shape);
    return shape;
}

static void check_evidence_gradient(double offset, double power) {
    Data data;
    make_data(&data, offset);
    GpShape shape = shape_of(&data.examples);
    double *features = encode_rows(&shape.encoding, data.values, ROWS);
    double scaled[ROWS];
    for (size_t row = 0; row < ROWS; row++)
        scaled[row] = target_to_scale(&shape.scale, data.targets[row]);
    size_t count = hyperparameter_count(&shape);
    double *point = hyperparameters_initial(&shape, 1);
    double *gradient = allocate(2 * count, sizeof *gradient);
    point[POWER_AT] = power;
    point[stretch_at(&shape, 1)] = 0.4;
    Evidence *evidence = evidence_new(&shape, features, scaled, ROWS);
    negative_log_posterior(evidence, point, gradient);
    for (size_t i = 0; i < count; i++) {
        const double step = 1e-5;
        point[i] += step;
        double above = negative_log_posterior(evidence, point, gradient + count);
        point[i] -= 2 * step;
        double below = negative_log_posterior(evidence, point, gradient + count);
        point[i] += step;
        assert_near(gradient[i], (above - below) / (2 * step), 1e-5);
    }
    evidence_free(evidence);
    free(gradient);
    free(point);
    free(features);
    shape_free(&shape);
}

TEST(the_likelihoods_gradient_matches_finite_differences) {
    check_evidence_gradient(1, 0);
    check_evidence_gradient(1, -0.4);
    check_evidence_gradient(-0.7, 0.2);
}

TEST(leaving_one_out_by_formula_is_as_fitting_without_it) {
    Data data;
    make_data(&data, 1);
    GpShape shape = shape_of(&data.examples);
    double *features = encode_rows(&shape.encoding, data.values, ROWS);
    double means[ROWS];
    double variances[ROWS];
    double unused[2][ROWS];
    GaussianProcess all = process_new(&shape, hyperparameters_initial(&shape, 1), features, ROWS);
    GaussianProcess others = process_new(&shape, hyperparameters_initial(&shape, 1), features, ROWS - 1);
    process_condition(&all, data.targets, means, variances);
    process_condition(&others, data.targets, unused[0], unused[1]);
    ScaledInputs last = scaled_inputs_new(&shape, 1);
    scaled_inputs_set(&last, &shape, all.hyperparameters, features + (ROWS - 1) * shape.encoding.features.count);
    Matrix covariances = process_covariances(&others, &last);
    process_means(&others, &last, unused[0]);
    process_variances(&others, covariances, &last, unused[1]);
    assert_near(unused[0][0], means[ROWS - 1], 1e-9);
    assert_near(unused[1][0] + noise_variance(all.hyperparameters), variances[ROWS - 1], 1e-9);
    free(covariances.values);
    scaled_inputs_free(&last);
    process_free(&all);
    process_free(&others);
    free(features);
    shape_free(&shape);
}

static double half_square(const Net *net, NetPass *pass) {
    const float *outputs = net_pass_forward(pass, BATCH);
    double sum = 0;
    for (size_t row = 0; row < BATCH; row++)
        for (size_t unit = 0; unit < net_output(net)->units; unit++)
            sum += outputs[row * TILE + unit] * outputs[row * TILE + unit] / 2;
    return sum;
}

static void check_backpropagation(size_t hidden_layers, size_t units, size_t targets) {
    Data data;
    make_data(&data, 1);
    Committee *committee = committee_new(&data.examples, false);
    committee->target_count = targets;
    Net net = committee_net(committee, hidden_layers, units, 1.5, 5);
    NetPass *pass = net_pass_new(&net, BATCH, true);
    float *inputs = committee_inputs(committee, data.values, BATCH);
    memcpy(net_pass_input(pass), inputs, BATCH * committee->encoding.features.count * sizeof *inputs);
    memcpy(net_pass_output_gradients(pass), net_pass_forward(pass, BATCH), BATCH * TILE * sizeof(float));
    const float *gradient = net_pass_backward(pass, BATCH);
    for (size_t i = 0; i < net.parameter_count; i++) {
        const float step = 0.01F;
        float weight = net.parameters[i];
        net.parameters[i] = weight + step;
        double above = half_square(&net, pass);
        net.parameters[i] = weight - step;
        double below = half_square(&net, pass);
        net.parameters[i] = weight;
        assert_near(gradient[i], (above - below) / (2 * step), 2e-3);
    }
    free(inputs);
    net_pass_free(pass);
    net_free(&net);
    committee_free(committee);
}

TEST(backpropagation_matches_finite_differences) {
    check_backpropagation(1, 16, 3);
    check_backpropagation(2, 6, 1);
}

TEST(tuning_ends_where_the_gradient_vanishes) {
    Data data;
    make_data(&data, 1);
    /* Without noise the covariance is nearly singular at the optimum, and rounding ends the line search first. */
    Random random = {8};
    for (size_t row = 0; row < ROWS; row++)
        data.targets[row] += 0.1 * random_unit(&random);
    GpShape shape = shape_of(&data.examples);
    double *features = encode_rows(&shape.encoding, data.values, ROWS);
    double scaled[ROWS];
    for (size_t row = 0; row < ROWS; row++)
        scaled[row] = target_to_scale(&shape.scale, data.targets[row]);
    double *point = hyperparameters_initial(&shape, 1);
    double *gradient = allocate(hyperparameter_count(&shape), sizeof *gradient);
    Evidence *evidence = evidence_new(&shape, features, scaled, ROWS);
    double before = negative_log_posterior(evidence, point, gradient);
    evidence_maximize(evidence, point, 1000, 1e-9);
    assert_true(negative_log_posterior(evidence, point, gradient) < before);
    for (size_t i = 0; i < hyperparameter_count(&shape); i++)
        assert_near(gradient[i], 0, 0.01);
    evidence_free(evidence);
    free(gradient);
    free(point);
    free(features);
    shape_free(&shape);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_plain_encoding_is_the_papers),
        cmocka_unit_test(rows_are_presented_in_proportion_to_one_over_the_target),
        cmocka_unit_test(the_kernels_match_the_c_library),
        cmocka_unit_test(the_likelihoods_gradient_matches_finite_differences),
        cmocka_unit_test(leaving_one_out_by_formula_is_as_fitting_without_it),
        cmocka_unit_test(backpropagation_matches_finite_differences),
        cmocka_unit_test(tuning_ends_where_the_gradient_vanishes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
