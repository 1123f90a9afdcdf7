/* Records one program whole and thinned, and holds its samples to the simulation of all of it. */
#include "support.h"
#include "workload_support.h"

#include "simulation/sampling/sample.h"
#include "simulation/simulation.h"
#include "workload/checkpoints/checkpoint_reader.h"
#include "workload/checkpoints/strata.h"
#include "workload/record/record.h"

#include <math.h>

typedef struct {
    Workload *workload;
    Checkpoints *checkpoints;
    const CheckpointList *list;
    Sampler *sampler;
} Opened;

static Opened whole;
static Opened thinned;

static Opened open_all(const char *path) {
    Error error;
    Opened opened = {.workload = open_workload(path)};
    opened.checkpoints = checkpoints_open(opened.workload, 0, &error);
    assert_non_null(opened.checkpoints);
    opened.list = checkpoints_list(opened.checkpoints);
    opened.sampler = sampler_new(opened.checkpoints);
    return opened;
}

static void close_all(Opened *opened) {
    sampler_free(opened->sampler);
    checkpoints_close(opened->checkpoints);
    workload_close(opened->workload);
}

static Opened record(char *program, const char *name, RecordOptions options) {
    int status;
    Error error;
    options.output = scratch_path(name);
    options.program = (char *[]){program, NULL};
    assert_true(record_program(&options, &status, &error));
    return open_all(options.output);
}

static int set_up(void **state) {
    (void)state;
    char *source = test_file_path("programs/record/scatter.c");
    char *program = copy_text(scratch_path("scatter"));
    char *command = format_text("x86_64-linux-gnu-gcc -O2 -static '%s' -o '%s'", source, program);
    assert_int_equal(system(command), 0);
    whole = record(program, "whole.rec", (RecordOptions){.is_whole = true});
    thinned = record(program, "thinned.rec", (RecordOptions){.whole_up_to = 500000, .most_checkpoints = 6});
    free(command);
    free(program);
    free(source);
    return 0;
}

static int tear_down(void **state) {
    (void)state;
    close_all(&whole);
    close_all(&thinned);
    return 0;
}

/* The settings are keys and values in turn, ending in NULL. */
static Config design(const char *const *settings) {
    Config config;
    Error error;
    config_init(&config);
    for (; *settings; settings += 2)
        assert_true(config_set(&config, settings[0], settings[1], &error));
    assert_true(config_resolve(&config, &error));
    return config;
}

static MachineCounts sample(const Opened *opened, const Config *config, size_t index, SampleOptions options) {
    MachineCounts counts;
    Error error;
    if (!sampler_run(opened->sampler, config, index, &options, &counts, &error))
        fail_msg("%s", error.message);
    return counts;
}

static MachineCounts simulate_up_to_end_of(const Config *config, const Checkpoint *checkpoint) {
    static UopBatch batch;
    Error error;
    Machine *machine = machine_new(config, ISA_X86_64, &error);
    UopReader *reader = reader_open(whole.workload, (ReadOptions){0}, &error);
    MachineCounts counts;
    for (size_t part = 0; part < 2; part++) {
        for (uint64_t left = part ? checkpoint->instructions : checkpoint->position; left; left -= batch.instructions) {
            assert_true(reader_next(reader, left, &batch, &error));
            machine_run(machine, &batch);
        }
        counts = machine_take_counts(machine);
    }
    reader_close(reader);
    machine_free(machine);
    return counts;
}

static void assert_near(double value, double expected, double share) {
    if (!(fabs(value - expected) <= share * fabs(expected)))
        fail_msg("%g is not within %g of %g", value, share, expected);
}

TEST(each_stratum_has_one_checkpoint_at_a_uniform_place) {
    enum { LEVEL = 3, UNITS = 1 << LEVEL, STRATA = 8000 };
    Strata strata = {.seed = 5, .most = 2};
    double counts[UNITS] = {0};
    for (uint64_t stratum = 0; stratum < STRATA; stratum++) {
        size_t picks = 0;
        for (uint64_t unit = stratum * UNITS; unit < (stratum + 1) * UNITS; unit++) {
            bool is_picked = strata_picks(&strata, unit, LEVEL);
            assert_true(!is_picked || strata_picks(&strata, unit, LEVEL - 1));
            counts[unit % UNITS] += is_picked;
            picks += is_picked;
        }
        assert_int_equal(picks, 1);
    }
    for (size_t place = 0; place < UNITS; place++)
        assert_near(counts[place], (double)STRATA / UNITS, 0.12);
}

TEST(weights_and_features_cover_the_run) {
    const CheckpointList *list = thinned.list;
    assert_int_equal(list->instructions, workload_info(whole.workload)->instructions);
    assert_in_range(list->checkpoint_count, 3, 6);
    uint64_t weights = 0;
    for (size_t i = 0; i < list->checkpoint_count; i++)
        weights += list->checkpoints[i].weight;
    assert_int_equal(weights, list->instructions);
    const float *updating = list->segments[list->segment_count / 2].features.signals;
    const float *computing = list->segments[list->segment_count - 3].features.signals;
    assert_true(updating[SIGNAL_REUSE + 4] > 0.01 && updating[SIGNAL_REUSE + 8] < updating[SIGNAL_REUSE + 4] / 10);
    assert_true(computing[SIGNAL_LOADS] == 0 && computing[SIGNAL_SURPRISES] == 0);
}

TEST(a_thinned_recording_gives_the_samples_of_the_whole) {
    Config config = design((const char *[]){NULL});
    for (size_t i = 0; i < thinned.list->checkpoint_count; i++) {
        const Checkpoint *checkpoint = &thinned.list->checkpoints[i];
        size_t unit = checkpoint->position / thinned.list->unit;
        assert_int_equal(checkpoint->position, whole.list->checkpoints[unit].position);
        MachineCounts kept = sample(&thinned, &config, i, DEFAULT_SAMPLE_OPTIONS);
        MachineCounts drawn = sample(&whole, &config, unit, DEFAULT_SAMPLE_OPTIONS);
        assert_int_equal(kept.instructions, checkpoint->instructions);
        assert_int_equal(kept.uops, drawn.uops);
        assert_near((double)kept.core.cycles, (double)drawn.core.cycles, 0.02);
        assert_near((double)kept.history.stores,
                    checkpoint->features.signals[SIGNAL_STORES] * (double)kept.instructions, 0.01);
    }
}

TEST(live_cache_gives_what_the_whole_run_would_have_left) {
    const char *designs[][7] = {
        {NULL},
        {"l2.size", "256KiB", "l3.size", "1536KiB", "l3.line", "128", NULL},
        {"l2.replacement", "plru", "stlb.entries", "256", "memory.page_placement", "random", NULL},
        {"memory.page_traps", "true", "walk.fault_latency", "500", NULL},
    };
    const size_t unit = 25;
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        Config config = design(designs[i]);
        MachineCounts truth = simulate_up_to_end_of(&config, &whole.list->checkpoints[unit]);
        SampleOptions options = DEFAULT_SAMPLE_OPTIONS;
        MachineCounts warm = sample(&whole, &config, unit, options);
        assert_near((double)warm.core.cycles, (double)truth.core.cycles, 0.03);
        assert_near((double)warm.history.memory.reads, (double)truth.history.memory.reads, 0.04);
        assert_near((double)warm.history.memory.writes, (double)truth.history.memory.writes, 0.1);
        assert_near((double)warm.history.tlb.walks, (double)truth.history.tlb.walks, 0.02);
        options.uses_live_cache = false;
        assert_true(sample(&whole, &config, unit, options).history.memory.reads > truth.history.memory.reads * 4 / 3);
    }
}

TEST(a_primer_is_the_same_whenever_it_is_trained_and_teaches_what_a_short_warm_up_cannot) {
    Config config = design((const char *[]){"branch.predictor", "tage-sc-l", NULL});
    Config other = design((const char *[]){"branch.predictor", "gshare", NULL});
    SampleOptions primed = {.primer = 2000000, .measured = UINT64_MAX};
    SampleOptions cold = {.measured = UINT64_MAX};
    const size_t unit = 30;
    MachineCounts first = sample(&whole, &config, unit, primed);
    assert_true(first.history.branch.mispredicts < sample(&whole, &config, unit, cold).history.branch.mispredicts);
    sample(&whole, &other, unit, primed);
    sample(&whole, &config, unit, (SampleOptions){.primer = 100000, .measured = 1000});
    MachineCounts again = sample(&whole, &config, unit, primed);
    assert_memory_equal(&first, &again, sizeof first);
}

TEST(pages_are_listed_in_the_order_of_their_first_touch) {
    static UopBatch batch;
    const CheckpointTable *table = checkpoints_table(thinned.checkpoints);
    Error error;
    Map seen = {0};
    UopReader *reader = reader_open(whole.workload, (ReadOptions){0}, &error);
    for (uint64_t left = 200000; left; left -= batch.instructions) {
        assert_true(reader_next(reader, left, &batch, &error));
        for (size_t i = 0; i < 2 * batch.count; i++) {
            const Uop *uop = &batch.uops[i / 2];
            uint64_t page = (i % 2 && (uop->op == OP_LOAD || uop->op == OP_STORE) ? uop->address : uop->pc) >> 12;
            if (!map_get(&seen, page))
                assert_int_equal(table->pages[seen.count] >> 12, page);
            map_put(&seen, page, true);
        }
    }
    assert_true(seen.count > 500);
    map_free(&seen);
    reader_close(reader);
}

TEST(a_sample_does_not_depend_on_those_before) {
    Config config = design((const char *[]){NULL});
    Config other =
        design((const char *[]){"memory.page_size", "2MiB", "l3.size", "4MiB", "l2.replacement", "srrip", NULL});
    Opened fresh = thinned;
    fresh.sampler = sampler_new(thinned.checkpoints);
    MachineCounts first = sample(&fresh, &config, 1, DEFAULT_SAMPLE_OPTIONS);
    assert_int_equal(sample(&fresh, &other, 2, (SampleOptions){.measured = 777}).instructions, 777);
    sample(&fresh, &other, 0, DEFAULT_SAMPLE_OPTIONS);
    MachineCounts again = sample(&fresh, &config, 1, DEFAULT_SAMPLE_OPTIONS);
    assert_memory_equal(&first, &again, sizeof first);
    sampler_free(fresh.sampler);
}

static bool carry_on(void *context, const Answer *answer) {
    (void)context, (void)answer;
    return true;
}

static Answer ask(Simulation *simulation, const Config *config, const Config *against) {
    Answer answer;
    Error error;
    assert_true(simulation_run(simulation, (Question){config, against, .observer = {carry_on, NULL}}, &answer, &error));
    answer_free(&answer);
    return answer;
}

TEST(once_samples_are_fixed_each_design_is_paired_with_the_one_that_fixed_them) {
    Error error;
    SimulationSettings settings = {.sampling = SAMPLING_LIVE, .error = 0.02, .confidence = 0.95};
    Simulation *simulation = simulation_open(thinned.workload, &settings, &error);
    Config pilot = design((const char *[]){NULL});
    Config other = design((const char *[]){"core.rob", "128", "clock", "3.3GHz", NULL});
    assert_true(isnan(ask(simulation, &other, NULL).speedup.value));
    assert_true(simulation_fix_samples(simulation, &pilot, (Observer){carry_on, NULL}, &error));
    Answer paired = ask(simulation, &other, NULL);
    Answer asked = ask(simulation, &other, &pilot);
    assert_memory_equal(&paired.speedup, &asked.speedup, sizeof asked.speedup);
    assert_true(estimate_margin(paired.speedup) / paired.speedup.value <
                estimate_margin(paired.cpi) / paired.cpi.value);
    simulation_close(simulation);
}

/* The recording is of a small loop over a table. */
TEST(the_released_thinned_version_still_opens_and_notices_damage) {
    char *path = test_file_path("data/version-3.rec");
    Opened opened = open_all(path);
    Config config = design((const char *[]){NULL});
    assert_int_equal(opened.list->instructions, 300007);
    const float *misses = opened.list->segments[0].features.signals + SIGNAL_REUSE;
    for (size_t size = 1; size < REUSE_SIZES; size++)
        assert_true(misses[size] > 0 && misses[size] <= misses[size - 1]);
    size_t last = opened.list->checkpoint_count - 1;
    assert_int_equal(sample(&opened, &config, last, DEFAULT_SAMPLE_OPTIONS).instructions,
                     opened.list->checkpoints[last].instructions);
    Error error;
    assert_null(reader_open(opened.workload, (ReadOptions){0}, &error));
    assert_contains(error.message, "record with --whole");
    close_all(&opened);
    Bytes file = read_whole_file(path);
    const char *damaged = scratch_path("damaged.rec");
    for (size_t at = 8; at < file.count; at += 101) {
        file.items[at] ^= 3;
        write_whole_file(damaged, file.items, file.count);
        assert_false(is_sound_workload(damaged, &error));
        file.items[at] ^= 3;
    }
    file.items[offsetof(FileHeader, version)] = 2;
    write_whole_file(damaged, file.items, file.count);
    assert_false(is_sound_workload(damaged, &error));
    assert_contains(error.message, "version 2, which no release of corecast wrote; record it again");
    free(file.items);
    free(path);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_stratum_has_one_checkpoint_at_a_uniform_place),
        cmocka_unit_test(weights_and_features_cover_the_run),
        cmocka_unit_test(a_thinned_recording_gives_the_samples_of_the_whole),
        cmocka_unit_test(live_cache_gives_what_the_whole_run_would_have_left),
        cmocka_unit_test(a_primer_is_the_same_whenever_it_is_trained_and_teaches_what_a_short_warm_up_cannot),
        cmocka_unit_test(pages_are_listed_in_the_order_of_their_first_touch),
        cmocka_unit_test(a_sample_does_not_depend_on_those_before),
        cmocka_unit_test(once_samples_are_fixed_each_design_is_paired_with_the_one_that_fixed_them),
        cmocka_unit_test(the_released_thinned_version_still_opens_and_notices_damage),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
