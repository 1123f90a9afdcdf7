#include "support.h"

#include "base/system/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { TASKS = 10000, LAST_WANTED = 7 };

static bool count_call(void *context, size_t index) {
    ((atomic_uint *)context)[index]++;
    return true;
}

TEST(each_index_is_visited_once) {
    static atomic_uint calls[TASKS];
    for (size_t threads = 0; threads < 5; threads++)
        assert_true(parallel_for(TASKS, threads, count_call, calls));
    for (size_t i = 0; i < TASKS; i++)
        assert_int_equal(calls[i], 5);
}

static bool meet(void *context, size_t index) {
    (void)index;
    pthread_barrier_wait(context);
    return true;
}

TEST(tasks_run_at_the_same_time) {
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, 3);
    assert_true(parallel_for(3, 3, meet, &barrier));
    pthread_barrier_destroy(&barrier);
}

static bool stop_early(void *context, size_t index) {
    *(size_t *)context = index;
    return index < LAST_WANTED;
}

TEST(a_task_can_stop_the_rest) {
    size_t last = 0;
    assert_false(parallel_for(TASKS, 1, stop_early, &last));
    assert_int_equal(last, LAST_WANTED);
}

TEST(only_permitted_cores_count) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_int_equal(host_cores(), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_index_is_visited_once),
        cmocka_unit_test(tasks_run_at_the_same_time),
        cmocka_unit_test(a_task_can_stop_the_rest),
        cmocka_unit_test(only_permitted_cores_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
