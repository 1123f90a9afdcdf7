/* The parts of the Slurm evaluator that need no cluster. */
#include "base/numbers.h"
#include "study/slurm/order.h"
#include "study/slurm/pace.h"
#include "study/slurm/requests.h"
#include "study/slurm/result_file.h"
#include "support.h"
#include "workload_support.h"

#include <math.h>
#include <string.h>

TEST(a_result_comes_back_to_the_bit) {
    Random random = {1};
    Outcome sent = {.failure = "not UTF-8: \xe9\n"};
    const double special[] = {NAN, INFINITY, -INFINITY, -0.0, 5e-324, 1e22, 3};
    for (size_t i = 0; i < 500; i++) {
        double value = i < COUNT_OF(special) ? special[i] : ldexp(random_unit(&random), (int)i - 250);
        *ARRAY_ADD(sent.metrics) = (Metric){format_text("m.%zu", 500 - i), value};
    }
    Error error;
    Result got;
    assert_true(result_write(scratch_path("0.json"), &sent, 2.5, &error));
    assert_true(result_read(&got, scratch_path("0.json"), &error));
    assert_string_equal(got.failure, sent.failure);
    assert_int_equal(got.metrics.count, sent.metrics.count);
    for (size_t i = 0; i < got.metrics.count; i++) {
        assert_string_equal(got.metrics.items[i].name, sent.metrics.items[i].name);
        assert_memory_equal(&got.metrics.items[i].value, &sent.metrics.items[i].value, sizeof(double));
    }
    result_free(&got);
    metrics_free(&sent.metrics);
}

TEST(a_result_of_version_1_opens_and_no_part_of_one_does) {
    char *path = test_file_path("data/slurm-v1/result.json");
    Error error;
    Result result;
    assert_true(result_read(&result, path, &error));
    assert_true(metrics_get(&result.metrics, "ipc") == 1.25 && result.seconds == 0.5 && !result.failure);
    result_free(&result);
    Bytes whole = read_whole_file(path);
    for (size_t size = 0; size + 1 < whole.count; size++) {
        write_whole_file(scratch_path("cut.json"), whole.items, size);
        assert_false(result_read(&result, scratch_path("cut.json"), &error));
        assert_contains(error.message, "cut.json");
        result_free(&result);
    }
    free(whole.items);
    free(path);
}

static bool read_last_task(const char *folder, json_t **designs, Error *error) {
    Order order;
    *designs = order_open(&order, folder, error) ? order_read_task(&order, 1, error) : NULL;
    order_close(&order);
    return *designs;
}

TEST(an_order_of_version_1_opens_and_no_part_of_one_does) {
    char *folder = test_file_path("data/slurm-v1");
    char *path = test_file_path("data/slurm-v1/order.jsonl");
    json_t *designs;
    Error error;
    assert_true(read_last_task(folder, &designs, &error));
    assert_int_equal(json_array_size(designs), 1);
    assert_int_equal(json_integer_value(json_object_get(json_array_get(designs, 0), "core.rob")), 128);
    json_decref(designs);
    Bytes whole = read_whole_file(path);
    for (size_t size = 0; size + 1 < whole.count; size += 7) {
        write_whole_file(scratch_path("order.jsonl"), whole.items, size);
        assert_false(read_last_task(scratch_path("."), &designs, &error));
        assert_contains(error.message, "is damaged");
    }
    free(whole.items);
    free(path);
    free(folder);
}

TEST(an_ending_is_told_from_the_state_or_else_the_log) {
    const struct {
        const char *state;
        const char *log;
        TaskEndKind kind;
        const char *text;
    } cases[] = {
        {"TIMEOUT", NULL, TASK_TIMED_OUT, "out of time"},
        {"", "error: *** JOB 2 ON n CANCELLED AT 11:43 DUE TO TIME LIMIT ***\n", TASK_TIMED_OUT, "out of time"},
        {"", "error: *** JOB 2 ON n CANCELLED AT 11:43 DUE TO PREEMPTION ***\n", TASK_PREEMPTED, "pre-empted"},
        {"", "error: *** JOB 2 ON n CANCELLED AT 11:43 ***\n" STATUS_MARK "143 on n\n", TASK_LOST, "cancelled"},
        {"", STATUS_MARK "137 on n\nerror: Detected 1 oom_kill event in StepId=1.batch.\n", TASK_OUT_OF_MEMORY,
         "memory"},
        {"OUT_OF_MEMORY", "", TASK_OUT_OF_MEMORY, "memory"},
        {"NODE_FAIL", "", TASK_LOST, "node"},
        {"FAILED", "Segmentation fault\n" STATUS_MARK "139 on n\n", TASK_CRASHED, "139: Segmentation fault"},
        {"FAILED", "corecast: warning: w\ncorecast: a\nb\n" STATUS_MARK "3 on n7\n", TASK_REFUSED, "on n7: a\nb"},
        {"FAILED", "x: not found\n" STATUS_MARK "127 on n7\n", TASK_REFUSED, "on n7: x: not found"},
        {"FAILED", NULL, TASK_LOST, "--slurm-folder"},
        {"COMPLETED", STATUS_MARK "0 on n\n", TASK_LOST, "did not arrive"},
        {"", NULL, TASK_LOST, "no known cause"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (cases[i].log)
            write_whole_file(scratch_path("0.log"), cases[i].log, strlen(cases[i].log));
        TaskEnd end = task_end_find(cases[i].state, scratch_path(cases[i].log ? "0.log" : "absent.log"));
        assert_int_equal(end.kind, cases[i].kind);
        assert_contains(end.text, cases[i].text);
    }
}

TEST(only_dying_alone_fails_a_design) {
    Request request = {0};
    Requests requests = {.items = &request, .count = 1, .in_stage[REQUEST_WAITING] = 1};
    const TaskEnd timeout = {TASK_TIMED_OUT, "ran out of time"};
    for (int i = 0; i < 100; i++) {
        assert_true(requests_charge(&requests, &request, &(TaskEnd){.kind = TASK_PREEMPTED}, true));
        assert_true(requests_charge(&requests, &request, &timeout, false));
    }
    int losses = 1;
    while (requests_charge(&requests, &request, &(TaskEnd){.kind = TASK_LOST}, true))
        losses++;
    assert_int_equal(losses, 8);
    requests_charge(&requests, &request, &timeout, true);
    assert_int_equal(request.stage, REQUEST_WAITING);
    requests_charge(&requests, &request, &timeout, true);
    assert_int_equal(request.stage, REQUEST_FAILED);
    assert_string_equal(request.failure, "its Slurm task ran out of time");
    free(request.failure);
}

TEST(tasks_last_a_minute_once_a_design_is_timed) {
    const SlurmSettings settings = {.cpus = 4, .tasks = 1000};
    Pace pace = {0};
    pace_note_result(&pace, 0, false);
    assert_int_equal(pace_designs_per_task(&pace, &settings), 4);
    pace_note_running(&pace, 100);
    assert_int_equal(pace_most_tasks(&pace, &settings, 130), 9);
    assert_int_equal(pace_most_tasks(&pace, &settings, 170), 1000);
    pace_note_result(&pace, 2, true);
    assert_int_equal(pace_most_tasks(&pace, &settings, 130), 1000);
    assert_int_equal(pace_designs_per_task(&pace, &settings), 28);
    pace_note_timeout(&pace, 28);
    assert_int_equal(pace_designs_per_task(&pace, &settings), 14);
    pace_note_result(&pace, 3600, true);
    assert_int_equal(pace_designs_per_task(&pace, &settings), 4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_result_comes_back_to_the_bit),
        cmocka_unit_test(a_result_of_version_1_opens_and_no_part_of_one_does),
        cmocka_unit_test(an_order_of_version_1_opens_and_no_part_of_one_does),
        cmocka_unit_test(an_ending_is_told_from_the_state_or_else_the_log),
        cmocka_unit_test(only_dying_alone_fails_a_design),
        cmocka_unit_test(tasks_last_a_minute_once_a_design_is_timed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
