#include "support.h"
#include "workload_support.h"

#include "simulation/simulation.h"

#include <zstd.h>

enum { LOOP = 1000, FRAME_RECORDS = 100 * LOOP, FRAMES = 120, RECORD_WORDS = 8 };

/* Of 12 million instructions that do nothing. */
static Workload *open_long_trace(void) {
    uint64_t *records = allocate(FRAME_RECORDS, RECORD_WORDS * sizeof *records);
    for (size_t i = 0; i < FRAME_RECORDS; i++)
        records[i * RECORD_WORDS] = 0x400000 + 4 * (i % LOOP);
    static uint8_t frame[1 << 20];
    size_t size = ZSTD_compress(frame, sizeof frame, records, sizeof *records * RECORD_WORDS * FRAME_RECORDS, 1);
    assert_false(ZSTD_isError(size));
    Bytes trace = {0};
    for (size_t i = 0; i < FRAMES; i++)
        bytes_add(&trace, frame, size);
    write_whole_file(scratch_path("trace"), trace.items, trace.count);
    free(trace.items);
    free(records);
    return open_workload(scratch_path("trace"));
}

static bool carry_on(void *context, const Answer *answer) {
    (void)context, (void)answer;
    return true;
}

static Stage ending(const Workload *workload, Sampling sampling) {
    SimulationSettings settings = DEFAULT_SIMULATION_SETTINGS;
    settings.sampling = sampling;
    settings.longest_whole = 1;
    settings.threads = 1;
    Error error;
    Config design;
    config_init(&design);
    Simulation *simulation = simulation_open(workload, &settings, &error);
    assert_int_equal(simulation_settings(simulation)->sampling, SAMPLING_LIVE);
    Answer answer;
    assert_true(simulation_run(simulation, (Question){&design, .observer = {.report = carry_on}, .may_end_whole = true},
                               &answer, &error));
    assert_int_equal(metrics_get(&answer.metrics, "instructions"), FRAMES * FRAME_RECORDS);
    Stage stage = answer.stage;
    answer_free(&answer);
    simulation_close(simulation);
    return stage;
}

TEST(sampling_that_costs_too_much_is_given_up_unless_it_was_asked_for) {
    Workload *workload = open_long_trace();
    assert_int_equal(ending(workload, SAMPLING_AUTO), STAGE_EXACT);
    assert_int_equal(ending(workload, SAMPLING_LIVE), STAGE_TARGET_MET);
    workload_close(workload);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sampling_that_costs_too_much_is_given_up_unless_it_was_asked_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
