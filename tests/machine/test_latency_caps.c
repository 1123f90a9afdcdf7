/* The most that a network may guess. */
#include "support.h"

#include "machine/learned/features/latency_caps.h"

enum { ALL_LEFT = 100, WILD = 5000 };

static const Sizes SIZES = {.rob = 8, .iq = 8, .lq = 8, .sq = 8, .mshrs = 2, .fetch_queue = 8, .capacity = 16};
static const Step LOAD = {.uop.op = OP_LOAD};
static const Step MISS = {.uop.op = OP_LOAD, .outcome.flags = OUTCOME_DATA_EVENTS};
static const Step DIVIDE = {.uop.op = OP_DIV};

static ExplainedWait at(const Context *context, Cycle start) {
    return explained_wait_of(context, &(Bounds){.start = start}, COUNT_WITH_DISPATCH);
}

static int held(const LatencyCaps *caps, const Context *context, const Step *step, Cycle start, uint16_t guess) {
    Latencies latencies = {.of[LATENCY_EXECUTION] = guess};
    int kept = latency_caps_apply(caps, step, at(context, start), latencies).of[LATENCY_EXECUTION];
    assert_true(kept == guess || latency_caps_are_exceeded(caps, step, latencies));
    return kept;
}

TEST(a_uop_waits_no_longer_than_for_all_before_it_and_then_its_own_longest) {
    Context context;
    context_init(&context, SIZES);
    context_enter(&context, &(Step){.uop.op = OP_NOP}, 0, &(Bounds){0}, (TeacherTimes){0, ALL_LEFT, ALL_LEFT, 0});
    LatencyCaps seen = {0};
    latency_caps_raise(&seen, &LOAD, at(&context, ALL_LEFT - 50), (Latencies){{0, 54, 0}});
    latency_caps_raise(&seen, &LOAD, at(&context, ALL_LEFT), (Latencies){{0, 2, 0}});
    latency_caps_raise(&seen, &MISS, at(&context, ALL_LEFT), (Latencies){{0, 200, 0}});
    json_t *stored = latency_caps_to_json(&seen);
    LatencyCaps caps = latency_caps_from_json(stored);
    json_decref(stored);

    assert_int_equal(held(&caps, &context, &LOAD, ALL_LEFT + 9, WILD), 4);
    assert_int_equal(held(&caps, &context, &LOAD, ALL_LEFT - 30, WILD), 34);
    assert_int_equal(held(&caps, &context, &LOAD, ALL_LEFT - 30, 20), 20);
    assert_int_equal(held(&caps, &context, &MISS, ALL_LEFT, WILD), 200);
    assert_int_equal(held(&caps, &context, &DIVIDE, ALL_LEFT, WILD), WILD);
    Latencies from_fetch = latency_caps_apply(&caps, &LOAD, explained_wait_of(&context, NULL, COUNT_AS_IN_PAPER),
                                              (Latencies){{0, WILD, 0}});
    assert_int_equal(from_fetch.of[LATENCY_EXECUTION], ALL_LEFT + 4);
    context_free(&context);
}

TEST(what_a_load_awaits_does_not_explain_its_execution_again) {
    ExplainedWait explained = {.of[LATENCY_EXECUTION] = 90};
    Bounds bounds = {.start = 10, .awaits[AWAIT_SET] = 70};
    assert_int_equal(
        explained_wait_left(explained, &bounds, (Latencies){.of[AWAITED] = AWAIT_SET}).of[LATENCY_EXECUTION], 30);
    assert_int_equal(explained_wait_left(explained, &bounds, (Latencies){0}).of[LATENCY_EXECUTION], 90);
}

static int trimmed_hit(int slow_ones) {
    LatencyCaps caps = {0};
    OwnCycles *counts = allocate(1, sizeof *counts);
    for (int i = 0; i < 5000; i++) {
        Latencies latencies = {.of[LATENCY_EXECUTION] = i < slow_ones ? 200 : 4};
        latency_caps_raise(&caps, &LOAD, (ExplainedWait){0}, latencies);
        own_cycles_count(counts, &LOAD, (ExplainedWait){0}, latencies);
    }
    latency_caps_trim(&caps, counts);
    free(counts);
    return latency_caps_apply(&caps, &LOAD, (ExplainedWait){0}, (Latencies){.of[LATENCY_EXECUTION] = WILD})
        .of[LATENCY_EXECUTION];
}

TEST(only_the_longest_thousandth_of_hits_is_trimmed) {
    assert_int_equal(trimmed_hit(5), 4);
    assert_int_equal(trimmed_hit(6), 200);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_uop_waits_no_longer_than_for_all_before_it_and_then_its_own_longest),
        cmocka_unit_test(what_a_load_awaits_does_not_explain_its_execution_again),
        cmocka_unit_test(only_the_longest_thousandth_of_hits_is_trimmed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
