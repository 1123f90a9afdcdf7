/* Small copies of every network: their gradients, and their back ends against each other. */
#include "support.h"

#include "machine/learned/model.h"
#include "ml/deep/pass.h"

#include <math.h>

enum { EXAMPLES = 3 };

static Model *small_model(const Network *network) {
    Error error;
    NetSizes sizes = {2 * HEAD_WIDTH, min_u64(network->sizes.depth, 2), min_u64(network->sizes.slots, 16)};
    Model *model = model_new(network, sizes, false, 1, &error);
    assert_non_null(model);
    /* Biases start at zero, which would hide a fault in their use. */
    Random random = {2};
    for (size_t i = 0; i < model->net.parameter_count; i++)
        model->net.parameters[i] += (float)(0.1 * (random_unit(&random) - 0.5));
    return model;
}

static uint8_t *random_inputs(const Model *model) {
    Random random = {3};
    uint8_t *inputs = allocate(EXAMPLES, model_inputs(model));
    for (size_t i = 0; i < EXAMPLES * model_inputs(model); i++)
        inputs[i] = random_below(&random, INPUT_ONE);
    return inputs;
}

/* With classes and regressions both in play. */
static double loss_of(const Model *model, NetPass *pass) {
    static const Latencies TRUTHS[EXAMPLES] = {{{0, 3, 0, 17, 1}}, {{20, 1, 16, 0, 0}}, {{1, 25, 2, 3, 0}}};
    const float *outputs = net_pass_forward(pass, EXAMPLES);
    double loss = 0;
    size_t width = model_outputs(model);
    memset(net_pass_output_gradients(pass), 0, EXAMPLES * width * sizeof(float));
    for (size_t i = 0; i < EXAMPLES; i++) {
        Step step = {.uop.op = i ? OP_STORE : OP_LOAD};
        unsigned questions = questions_of(&step, &(Bounds){.awaits[AWAIT_SET] = 1}, model->network->features->counting);
        loss += latency_loss(model->heads, outputs + i * width, TRUTHS[i], questions,
                             net_pass_output_gradients(pass) + i * width);
    }
    return loss;
}

/* Moves a run of parameters along their own slopes, where the loss should change by the slopes' length. */
static void check_slopes(const Model *model, NetPass *pass, const float *slopes, size_t from, size_t to) {
    double length = 0;
    for (size_t i = from; i < to; i++)
        length = hypot(length, slopes[i]);
    assert_true(length > 0.01);
    /* Short enough to cross few of the rectifiers' corners, and long enough to show in a float. */
    double step = 0.01 / length;
    double losses[2];
    const double moves[] = {step, -2 * step, step};
    for (size_t move = 0; move < COUNT_OF(moves); move++) {
        for (size_t i = from; i < to; i++)
            model->net.parameters[i] += (float)(moves[move] * slopes[i] / length);
        if (move < 2)
            losses[move] = loss_of(model, pass);
    }
    double measured = (losses[0] - losses[1]) / (2 * step);
    if (fabs(measured - length) > 0.01 * length + 0.01)
        fail_msg("%s, parameters %zu to %zu: the slope is %g, not %g", model_kind(model), from, to, measured, length);
}

TEST(gradients_match_finite_differences) {
    for (const Network *network = NETWORKS; network->name; network++) {
        Model *model = small_model(network);
        const Net *net = &model->net;
        NetPass *pass = net_pass_new(net, EXAMPLES, true);
        uint8_t *inputs = random_inputs(model);
        inputs_to_floats(net_pass_input(pass), inputs, EXAMPLES * model_inputs(model));
        loss_of(model, pass);
        const float *slopes = net_pass_backward(pass, EXAMPLES);
        for (const Layer *layer = net->layers.items; layer <= net_output(net); layer++) {
            size_t end = layer < net_output(net) ? layer[1].parameter : net->parameter_count;
            if (end == layer->parameter)
                continue;
            check_slopes(model, pass, slopes, layer->parameter, end - layer->columns);
            check_slopes(model, pass, slopes, end - layer->columns, end);
        }
        free(inputs);
        net_pass_free(pass);
        model_free(model);
    }
}

static void check_back_end(const Network *network, BackEnd back_end, int tolerance) {
    Error error;
    Model *model = small_model(network);
    uint8_t *inputs = random_inputs(model);
    Runner *floats = runner_open(&model->net, BACK_END_FLOAT, EXAMPLES, &error);
    Runner *other = runner_open(&model->net, back_end, EXAMPLES, &error);
    if (!other)
        fail_msg("%s", error.message);
    const int16_t *wanted = floats->run(floats, inputs, EXAMPLES, &error);
    const int16_t *outputs = other ? other->run(other, inputs, EXAMPLES, &error) : NULL;
    int largest = 0;
    for (size_t i = 0; outputs && i < EXAMPLES * model_outputs(model); i++) {
        assert_in_range(abs(outputs[i] - wanted[i]), 0, tolerance);
        largest = (int)later(largest, abs(wanted[i]));
    }
    assert_true(largest > 8 * tolerance);
    if (other)
        other->close(other);
    floats->close(floats);
    free(inputs);
    model_free(model);
}

TEST(integers_stay_close_to_floats) {
    for (const Network *network = NETWORKS; network->name; network++)
        check_back_end(network, BACK_END_FIXED, 2);
}

TEST(opencl_agrees_with_the_processor) {
#ifdef __SANITIZE_ADDRESS__
    skip(); /* the driver's compiler keeps memory that the leak checker blames on us */
#endif
    /* PoCL would compile each kernel again for every size of work-group. */
    setenv("POCL_WORK_GROUP_SPECIALIZATION", "0", true);
    for (const Network *network = NETWORKS; network->name; network++)
        check_back_end(network, BACK_END_OPENCL, 1);
}

TEST(adam_takes_the_steps_of_its_paper) {
    Adam adam = {0};
    float parameters[16] = {1};
    double mean = 0;
    double square = 0;
    double expected = 1;
    for (int step = 1; step <= 50; step++) {
        float sums[16] = {(float)(4 * sin(step))};
        adam_step(&adam, parameters, sums, 16, 2, (AdamSettings){0.01F, 1.5F, 0.1F});
        double slope = fmax(-1.5, fmin(1.5, sums[0] / 2));
        mean = 0.9 * mean + 0.1 * slope;
        square = 0.999 * square + 0.001 * slope * slope;
        expected -= 0.001 * expected + 0.01 * mean / (1 - pow(0.9, step)) / sqrt(square / (1 - pow(0.999, step)));
        assert_true(fabs(parameters[0] - expected) < 1e-5);
    }
    free(adam.moments);
}

static int read_fetch(Heads heads, const int16_t *outputs, uint64_t chance) {
    Latencies latencies;
    read_latencies(heads, outputs, 1U << LATENCY_FETCH, chance, &latencies);
    return latencies.of[LATENCY_FETCH];
}

TEST(heads_draw_by_the_squared_odds_and_regress_beyond_the_classes) {
    heads_prepare();
    int16_t outputs[HEAD_OUTPUTS];
    for (size_t i = 0; i < HEAD_OUTPUTS; i++)
        outputs[i] = -40 * OUTPUT_ONE;
    outputs[2] = (int16_t)(log2(3) * OUTPUT_ONE);
    outputs[9] = 0;
    outputs[REGRESSION] = (int16_t)lround(log2(101) * OUTPUT_ONE);
    outputs[12] = 50 * OUTPUT_ONE; /* beyond the ten classes */
    assert_int_equal(read_fetch((Heads){10, false}, outputs, 0), 2);
    assert_int_equal(read_fetch((Heads){1, false}, outputs, 0), 100);
    assert_true(fabs(expected_latency((Heads){10, true}, outputs) - (0.75 * 2 + 0.25 * 100)) < 0.2);
    Random random = {4};
    int long_ones = 0;
    for (int i = 0; i < 10000; i++) {
        int latency = read_fetch((Heads){10, true}, outputs, random_next(&random));
        assert_true(latency == 2 || latency == 100);
        long_ones += latency == 100;
    }
    assert_in_range(long_ones, 900, 1100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gradients_match_finite_differences),
        cmocka_unit_test(integers_stay_close_to_floats),
        cmocka_unit_test(opencl_agrees_with_the_processor),
        cmocka_unit_test(adam_takes_the_steps_of_its_paper),
        cmocka_unit_test(heads_draw_by_the_squared_odds_and_regress_beyond_the_classes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
