/* Each fast structure of the timing model against a naive twin. */
#include "base/math/random.h"
#include "kernel.h"
#include "machine/timing/issue_queue.h"
#include "machine/timing/ports.h"
#include "machine/timing/stage.h"

enum { SEEDS = 20, STEPS = 3000, SPAN = 1 << 19 };

static Cycle pick(Random *random, uint64_t bound) {
    return (Cycle)random_below(random, bound);
}

TEST(a_calendar_is_a_count_for_each_cycle) {
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Random random = {seed};
        int64_t units = 1 + pick(&random, 5);
        uint8_t *busy = allocate(SPAN, 1);
        Calendar calendar;
        calendar_init(&calendar, units);
        for (Cycle step = 0, now = 0; step < STEPS; step++, now += pick(&random, 60 / units)) {
            Cycle start = now + pick(&random, 200);
            Cycle duration = 1 + pick(&random, 50);
            Cycle time = start;
            while (busy[time] == units)
                time++;
            assert_int_equal(calendar_first_free(&calendar, start), time);
            for (Cycle left = duration; left; time++) {
                left -= busy[time] < units;
                busy[time] += busy[time] < units;
            }
            assert_int_equal(calendar_book(&calendar, start, duration, now), time);
        }
        calendar_free(&calendar);
        free(busy);
    }
}

static int64_t still_inside(const Cycle *leaving, Cycle count, Cycle time) {
    int64_t inside = 0;
    for (Cycle i = later(count - 400, 0); i < count; i++)
        inside += leaving[i] > time;
    return inside;
}

TEST(an_issue_queue_admits_once_fewer_than_its_size_are_inside) {
    static Cycle leaving[STEPS];
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Random random = {seed};
        int64_t size = 1 + pick(&random, 40);
        Cycle delay = 1 + pick(&random, 3);
        IssueQueue queue;
        issue_queue_init(&queue, size, delay, 1024);
        Cycle time = FIRST_CYCLE;
        for (Cycle step = 0; step < STEPS; step++) {
            time += pick(&random, 3);
            Cycle expected = time;
            while (still_inside(leaving, step, expected - delay) >= size)
                expected++;
            if (!issue_queue_enter(&queue))
                time = later(time, issue_queue_collect(&queue, time));
            assert_int_equal(time, expected);
            leaving[step] = time + pick(&random, step % 7 ? 10 : 200);
            issue_queue_leave(&queue, leaving[step]);
        }
        issue_queue_free(&queue);
    }
}

TEST(ports_give_the_first_cycle_with_a_slot_and_a_unit) {
    enum { WIDTH = 3, KINDS = 3 };
    const OpClass ops[KINDS] = {OP_ALU, OP_MUL, OP_LOAD};
    const uint8_t units[KINDS] = {2, 1, 2};
    Config config = kernel_config("core.width=3 core.alus=2 core.multipliers=1 core.load_ports=2");
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Random random = {seed};
        uint8_t(*used)[KINDS + 1] = allocate(SPAN, sizeof *used);
        Ports ports;
        ports_init(&ports, &config.core, 1024);
        for (Cycle step = 0, now = 0; step < STEPS; step++, now += step % 500 ? pick(&random, 5) / 3 : 3000) {
            Cycle kind = pick(&random, KINDS);
            Cycle ready = now + pick(&random, 30);
            Cycle time = ready;
            while (used[time][kind] == units[kind] || used[time][KINDS] == WIDTH)
                time++;
            used[time][kind]++;
            used[time][KINDS]++;
            assert_int_equal(ports_book(&ports, &ports.ops[ops[kind]], FIRST_CYCLE + ready), FIRST_CYCLE + time);
        }
        ports_free(&ports);
        free(used);
    }
}

TEST(a_stage_never_loses_a_slot_at_any_width) {
    for (int64_t width = 1; width <= MAX_WIDTH; width++) {
        Slot slot = first_slot(FIRST_CYCLE);
        for (int64_t count = 1; count < 100000; count++) {
            slot += slot_step(width);
            assert_true(slot_cycle(slot) == FIRST_CYCLE + count / width);
            if (count % BATCH_UOPS == 0)
                slot = slot_trim(slot, slot_step(width));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_calendar_is_a_count_for_each_cycle),
        cmocka_unit_test(an_issue_queue_admits_once_fewer_than_its_size_are_inside),
        cmocka_unit_test(ports_give_the_first_cycle_with_a_slot_and_a_unit),
        cmocka_unit_test(a_stage_never_loses_a_slot_at_any_width),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
