#include "base/math/random.h"
#include "kernel.h"
#include "machine/chip/chip.h"
#include "machine/timing/memory/calendar.h"
#include "machine/timing/memory/interconnect.h"

#include <string.h>

enum { LINE = 64, REGISTERS = 16, LOOP_UOPS = 300 };

static const char *const DESIGNS[] = {
    "branch.predictor=tage itlb.entries=16 dtlb.entries=16",
    "branch.predictor=gshare core.kind=in-order l1d.prefetcher=stride",
    "branch.predictor=bimodal core.fp_iq=8 core.lq=9 core.squash_width=4 memory.model=dram l3.size=2MiB",
    "l2.size=0 l1d.write_policy=write-through core.fetch=decoupled",
};

/* A loop of random µops, with random addresses and branches. */
static void fill_randomly(UopBatch *batch, Random *random) {
    static const OpClass OPS[] = {OP_ALU, OP_ALU, OP_MUL, OP_FP_DIV, OP_LOAD, OP_LOAD, OP_STORE, OP_BRANCH};
    *batch = (UopBatch){.count = 1 + random_below(random, BATCH_UOPS)};
    for (uint32_t i = 0; i < batch->count; i++) {
        Uop *uop = &batch->uops[i];
        bool is_fused = i && random_below(random, 8) == 0;
        *uop = (Uop){
            .pc = KERNEL_CODE + 4 * (i % LOOP_UOPS),
            .address = KERNEL_DATA + 8 * random_below(random, random_below(random, 8) ? 512 : 1 << 20),
            .sources = {random_below(random, REGISTERS)},
            .op = OPS[random_below(random, COUNT_OF(OPS))],
            .flags = is_fused ? UOP_FUSED : UOP_FIRST,
            .size = 8,
            .length = 4,
        };
        if (uop->op == OP_BRANCH) {
            uop->branch = BRANCH_CONDITIONAL;
            uop->flags |= random_below(random, 8) ? 0 : UOP_TAKEN;
            uop->address = uop->pc + 4;
        } else if (uop->op != OP_STORE) {
            uop->targets[0] = 1 + random_below(random, REGISTERS);
            uop->int_writes = 1;
        }
        batch->instructions += !is_fused;
    }
}

static Config design(const char *first, const char *second) {
    char *settings = format_text("%s %s", first, second);
    Config config = kernel_config(settings);
    free(settings);
    return config;
}

static void start(Chip *chip, size_t context) {
    Error error;
    assert_true(chip_start(chip, context, ISA_AARCH64, &error));
}

TEST(one_busy_context_is_exactly_a_single_core) {
    for (size_t i = 0; i < COUNT_OF(DESIGNS); i++) {
        Config single = design(DESIGNS[i], "");
        Config many = design(DESIGNS[i], "cores=4 core.smt=2");
        Error error;
        Machine *machine = machine_new(&single, ISA_AARCH64, &error);
        Chip *chip = chip_new(&many);
        Random random = {i};
        start(chip, 3);
        for (int batch = 0; batch < 40; batch++) {
            fill_randomly(chip_batch(chip, 3), &random);
            machine_run(machine, chip_batch(chip, 3));
            chip_begin_batch(chip, 3, 0, true);
            assert_int_equal(chip_run(chip), 3);
        }
        chip_stop(chip, 3);
        MachineCounts expected = machine_take_counts(machine);
        MachineCounts counts = chip_take_counts(chip).all;
        assert_int_equal(counts.core.cycles, expected.core.cycles);
        assert_memory_equal(&counts, &expected, sizeof counts);
        chip_free(chip);
        machine_free(machine);
    }
}

/* Every context runs random batches over the same addresses. */
static MachineCounts run_all(const Config *config) {
    Chip *chip = chip_new(config);
    Random random = {1};
    for (size_t context = 0; context < hardware_threads(config); context++) {
        start(chip, context);
        fill_randomly(chip_batch(chip, context), &random);
        chip_begin_batch(chip, context, 0, true);
    }
    for (size_t batches = 0, context; (context = chip_run(chip)) != NO_CONTEXT; batches++) {
        if (batches >= 20) {
            chip_stop(chip, context);
            continue;
        }
        fill_randomly(chip_batch(chip, context), &random);
        chip_begin_batch(chip, context, 0, true);
    }
    MachineCounts counts = chip_take_counts(chip).all;
    chip_free(chip);
    return counts;
}

TEST(tracing_the_critical_path_changes_no_cycle) {
    static const char *const CHIPS[] = {
        "cores=2 core.smt=2",
        "cores=3 core.smt=3 smt.queues=shared smt.fetch=round-robin core.rob=2 core.iq=1 core.lq=1 core.sq=1",
        "cores=3 little.cores=2 little.smt=2 little.kind=out-of-order",
    };
    for (size_t i = 0; i < COUNT_OF(DESIGNS) * COUNT_OF(CHIPS); i++) {
        Config config = design(DESIGNS[i % COUNT_OF(DESIGNS)], CHIPS[i / COUNT_OF(DESIGNS)]);
        MachineCounts plain = run_all(&config);
        config.timing.traces_critical_path = true;
        MachineCounts traced = run_all(&config);
        assert_int_equal(traced.core.cycles, plain.core.cycles);
        assert_true(plain.chip.coherence.invalidations > 0);
        uint64_t charged = 0;
        for (PathCause cause = 0; cause < CAUSE_COUNT; cause++)
            charged += traced.path.cycles[cause];
        assert_int_equal(charged, hardware_threads(&config) * plain.core.cycles);
    }
}

typedef struct {
    Cycle cycles; /* from its dispatch until it is done */
    CoherenceCounts counts;
} Accessed;

/* One access, on an otherwise idle chip. */
static Accessed access_line(Chip *chip, size_t core, OpClass op, uint64_t line) {
    Cycle time = chip_latest_times(chip).finished + 1000;
    start(chip, core);
    UopBatch *batch = chip_batch(chip, core);
    batch->count = batch->instructions = 1;
    batch->uops[0] = (Uop){KERNEL_CODE, KERNEL_DATA + line * LINE, .op = op, .flags = UOP_FIRST, .size = 8};
    chip_begin_batch(chip, core, time, true);
    chip_run(chip);
    chip_stop(chip, core);
    return (Accessed){chip_times(chip, core).finished - time, chip_take_counts(chip).all.chip.coherence};
}

/* The counts are misses, upgrades, transfers and invalidations. */
#define assert_access(core, op, expected, ...)                                                             \
    do {                                                                                                   \
        Accessed accessed = access_line(chip, core, op, 0);                                                \
        assert_int_equal(accessed.cycles, expected);                                                       \
        assert_memory_equal(&accessed.counts, (&(CoherenceCounts){__VA_ARGS__}), sizeof(CoherenceCounts)); \
    } while (0)

TEST(mesi_is_counted_and_timed) {
    enum { SHARED_CACHE = 10, REMOTE = 40 };
    Config config = kernel_config("cores=3 coherence.latency=40 core.store_holds_entry=true");
    Chip *chip = chip_new(&config);
    for (size_t core = 0; core < 3; core++)
        access_line(chip, core, OP_LOAD, 1 + core);
    Cycle load = access_line(chip, 0, OP_LOAD, 1).cycles;
    Cycle store = access_line(chip, 0, OP_STORE, 1).cycles;
    assert_access(0, OP_LOAD, load + SHARED_CACHE + 200, 0, 0, 0, 0);
    assert_access(0, OP_STORE, store, 0, 0, 0, 0);                       /* exclusive becomes modified */
    assert_access(1, OP_LOAD, load + SHARED_CACHE + REMOTE, 0, 0, 1, 0); /* and then shared */
    assert_access(2, OP_LOAD, load + SHARED_CACHE, 0, 0, 0, 0);          /* which the shared cache serves */
    assert_access(0, OP_LOAD, load, 0, 0, 0, 0);
    assert_access(1, OP_STORE, store + SHARED_CACHE + REMOTE, 0, 1, 0, 2);
    assert_access(2, OP_STORE, store + SHARED_CACHE + REMOTE, 1, 0, 1, 1);
    assert_access(0, OP_LOAD, load + SHARED_CACHE + REMOTE, 1, 0, 1, 0);
    assert_access(1, OP_LOAD, load + SHARED_CACHE, 1, 0, 0, 0);
    chip_free(chip);
}

/* With many cores, bookings land far from the calendar's end. */
TEST(a_long_calendar_agrees_with_a_count_for_each_cycle) {
    enum { CYCLES = 8000, UNITS = 2 };
    static int busy[2 * CYCLES];
    Calendar calendar;
    calendar_init(&calendar, UNITS);
    Random random = {7};
    for (int booking = 0; booking < 3000; booking++) {
        Cycle time = (Cycle)random_below(&random, CYCLES);
        Cycle duration = 1 + (Cycle)random_below(&random, 6);
        Cycle end = calendar_book(&calendar, time, duration, 0);
        for (; duration; time++)
            if (busy[time] < UNITS)
                busy[time]++, duration--;
        assert_int_equal(end, time);
    }
    calendar_free(&calendar);
}

/* Two cores each ask once a cycle, so each one's requests pile up behind the other's. */
TEST(a_busy_bank_gives_every_request_a_cycle_of_its_own) {
    enum { CYCLES = 100 };
    Config config = kernel_config("cores=2 chip.banks=1");
    Interconnect *interconnect = interconnect_new(&config);
    MemorySystem cores[2] = {0};
    for (unsigned core = 0; core < 2; core++) {
        memory_system_init(&cores[core], &config);
        interconnect_attach(interconnect, &cores[core], core, NULL, NULL);
    }
    for (Cycle request = 0; request < 2 * (Cycle)CYCLES; request++)
        assert_int_equal(interconnect_enter_bank(&cores[request / CYCLES], 0, request % CYCLES), request);
    memory_system_free(&cores[0]);
    memory_system_free(&cores[1]);
    interconnect_free(interconnect);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_busy_context_is_exactly_a_single_core),
        cmocka_unit_test(tracing_the_critical_path_changes_no_cycle),
        cmocka_unit_test(mesi_is_counted_and_timed),
        cmocka_unit_test(a_busy_bank_gives_every_request_a_cycle_of_its_own),
        cmocka_unit_test(a_long_calendar_agrees_with_a_count_for_each_cycle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
