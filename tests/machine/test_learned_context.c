/* The learned engine's queues and clock, against searches of every µop so far. */
#include "support.h"

#include "base/math/random.h"
#include "machine/learned/features/features.h"

enum { STEPS = 1500, EXTRA_CYCLES = 2 };

static const Sizes SIZES = {.rob = 24,
                            .iq = 7,
                            .lq = 5,
                            .sq = 4,
                            .mshrs = 3,
                            .fetch_queue = 12,
                            .dispatch_width = 3,
                            .issue_width = 2,
                            .retire_width = 2,
                            .units = {2, 1, 1, 1, 1},
                            .extra_cycles = {[OP_DIV] = EXTRA_CYCLES},
                            .spare_registers = {9, 9},
                            .iq_holds_accesses = true,
                            .depth = 3,
                            .capacity = 40};

typedef struct {
    Step steps[STEPS];
    TeacherTimes times[STEPS];
    Cycle retire[STEPS], written[STEPS], left[STEPS], window[STEPS], issue[STEPS];
    Cycle kept[STEPS][EXTRA_CYCLES]; /* in which a divide still has its unit */
} Record;

static Step random_step(Random *random, size_t place) {
    static const OpClass OPS[] = {OP_ALU, OP_ALU, OP_MUL, OP_DIV, OP_LOAD, OP_STORE, OP_BRANCH};
    Step step = {.uop = {.pc = 4 * place,
                         .address = 64 * place,
                         .op = OPS[random_below(random, COUNT_OF(OPS))],
                         .flags = UOP_FIRST,
                         .size = 8}};
    step.uop.sources[0] = random_below(random, 6);
    step.uop.sources[3] = random_below(random, 6);
    step.uop.targets[0] = random_below(random, 6);
    if (step.uop.op == OP_BRANCH && !random_below(random, 20))
        step.outcome.flags = OUTCOME_EXECUTE_REDIRECT;
    return step;
}

/* The time of the nth µop of that class before `at`. */
static Cycle nth_before(const Record *record, const Cycle *times, size_t at, OpClass op, uint32_t n) {
    while (at--)
        if ((op == OP_COUNT || record->steps[at].uop.op == op) && !--n)
            return times[at];
    return 0;
}

static Cycle nth_greatest(const Cycle *times, size_t count, uint32_t n) {
    Cycle best = 0;
    for (size_t i = count - min_u64(count, 2 * SIZES.capacity); i < count; i++) {
        uint32_t no_less = 0;
        for (size_t other = count - min_u64(count, 2 * SIZES.capacity); other < count; other++)
            no_less += times[other] >= times[i];
        best = no_less >= n ? later(best, times[i]) : best;
    }
    return best;
}

static Cycle naive_ready(const Record *record, size_t at) {
    Cycle ready = 0;
    for (size_t source = 0; source < UOP_SOURCES; source++) {
        uint8_t reg = record->steps[at].uop.sources[source];
        size_t writer = at;
        while (reg && writer && record->steps[writer - 1].uop.targets[0] != reg)
            writer--;
        ready = later(ready, reg && writer ? record->times[writer - 1].done : 0);
    }
    return ready;
}

static Cycle naive_room(const Record *record, size_t at) {
    OpClass op = record->steps[at].uop.op;
    Cycle room =
        later(nth_before(record, record->retire, at, OP_COUNT, SIZES.rob), nth_greatest(record->left, at, SIZES.iq));
    room = later(room, nth_before(record, record->window, at, OP_COUNT, 1));
    room = later(room, nth_before(record, record->window, at, OP_COUNT, SIZES.dispatch_width) + 1);
    room = later(room, op == OP_LOAD ? nth_before(record, record->retire, at, OP_LOAD, SIZES.lq) : 0);
    return later(room, op == OP_STORE ? nth_before(record, record->written, at, OP_STORE, SIZES.sq) : 0);
}

/* Whether the µops before `at` leave none of its kind of unit. */
static bool are_units_taken(const Record *record, size_t at, Cycle cycle) {
    UnitGroup kind = UNIT_GROUP_OF[record->steps[at].uop.op];
    uint32_t alike = 0;
    for (size_t i = 0; i < at; i++) {
        bool has_unit = record->issue[i] == cycle || record->kept[i][0] == cycle || record->kept[i][1] == cycle;
        alike += has_unit && UNIT_GROUP_OF[record->steps[i].uop.op] == kind;
    }
    return alike >= SIZES.units[kind];
}

static Cycle naive_unit(const Record *record, size_t at, Cycle cycle) {
    for (;; cycle++) {
        uint32_t all = 0;
        for (size_t i = 0; i < at; i++)
            all += record->issue[i] == cycle;
        if (all < SIZES.issue_width && !are_units_taken(record, at, cycle))
            return cycle;
    }
}

static void note_kept_cycles(Record *record, size_t at) {
    size_t count = 0;
    for (Cycle cycle = record->issue[at] + 1; count < SIZES.extra_cycles[record->steps[at].uop.op]; cycle++)
        if (!are_units_taken(record, at, cycle))
            record->kept[at][count++] = cycle;
}

static void note(Record *record, size_t at, const Bounds *bounds) {
    TeacherTimes times = record->times[at];
    record->window[at] = times.dispatch;
    assert_true(times.dispatch >= later(bounds->window, times.fetch + SIZES.depth));
    record->issue[at] = naive_unit(record, at, later(bounds->start, times.dispatch));
    note_kept_cycles(record, at);
    record->retire[at] = later(later(times.done, nth_before(record, record->retire, at, OP_COUNT, 1)),
                               nth_before(record, record->retire, at, OP_COUNT, SIZES.retire_width) + 1);
    record->written[at] =
        later(times.written, later(record->retire[at], nth_before(record, record->written, at, OP_STORE, 1)));
    record->left[at] = is_access(&record->steps[at].uop) ? times.done : earlier(times.done, record->issue[at]);
}

/* Those of the paper's rows that are in use should be the µop, and all that have not retired or been written. */
static void check_context_rows(const Record *record, const Context *context, size_t at, const Bounds *bounds) {
    enum { SLOTS = 128 };
    size_t expected = 1;
    for (size_t i = 0; i < at; i++)
        expected += (record->steps[i].uop.op == OP_STORE ? record->written[i] : record->retire[i]) >=
                        record->times[at - 1].fetch &&
                    (at - i <= SIZES.capacity || record->steps[i].uop.op == OP_STORE);
    uint8_t rows[SLOTS][50];
    PAPER_FEATURES.write(context, &record->steps[at], bounds, SLOTS, rows[0]);
    size_t present = 0;
    for (size_t slot = 0; slot < SLOTS; slot++)
        present += rows[slot][49] != 0;
    assert_int_equal(present, expected);
}

static void run_context(Counting counting) {
    Record *record = allocate(1, sizeof *record);
    Context context;
    context_init(&context, SIZES);
    Random random = {1};
    for (size_t at = 0; at < STEPS; at++) {
        const Step *step = &record->steps[at];
        record->steps[at] = random_step(&random, at);
        Bounds bounds;
        context_bound(&context, step, &bounds);
        assert_int_equal(bounds.window, naive_room(record, at));
        assert_int_equal(bounds.unit, naive_unit(record, at, bounds.start));
        assert_int_equal(bounds.ready, naive_ready(record, at));
        check_context_rows(record, &context, at, &bounds);
        Latencies latencies = {{random_below(&random, 2), random_below(&random, random_below(&random, 30) ? 5 : 60),
                                step->uop.op == OP_STORE ? random_below(&random, 9) : 0,
                                counting == COUNT_WITH_DISPATCH ? random_below(&random, 4) / 3 : 0}};
        TeacherTimes times = record->times[at] = times_of(&context, step, &bounds, counting, latencies);
        assert_true(times.fetch >= nth_before(record, record->retire, at, OP_COUNT, SIZES.capacity));
        /* What training takes from a teacher's times is what gives those times back. */
        TeacherTimes again =
            times_of(&context, step, &bounds, counting, latencies_of(&context, step, &bounds, counting, times));
        assert_memory_equal(&again, &times, sizeof times);
        context_enter(&context, step, 0, &bounds, times);
        note(record, at, &bounds);
        assert_int_equal(context_entry(&context, 1)->retire, record->retire[at]);
    }
    context_free(&context);
    free(record);
}

TEST(the_papers_latencies_move_the_queues) {
    run_context(COUNT_AS_IN_PAPER);
}

TEST(latencies_from_bounds_move_the_queues) {
    run_context(COUNT_WITH_DISPATCH);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_latencies_move_the_queues),
        cmocka_unit_test(latencies_from_bounds_move_the_queues),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
