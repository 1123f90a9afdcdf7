/* Warming for less and warming once: which paths a predictor is shown, and that no cache changes a sample. */
#include "support.h"
#include "workload_support.h"

#include "base/system/disk_cache.h"
#include "simulation/sampling/sample.h"
#include "workload/checkpoints/path_choice.h"
#include "workload/record/record.h"

#include <glob.h>

static Workload *workload;
static Checkpoints *checkpoints;
static Sampler *sampler;
static size_t returned; /* the first checkpoint in which most of the branches run again */

static int set_up(void **state) {
    (void)state;
    char *source = test_file_path("programs/live/returning.c");
    char *program = copy_text(scratch_path("returning"));
    char *command = format_text("x86_64-linux-gnu-gcc -O1 -static '%s' -o '%s'", source, program);
    assert_int_equal(system(command), 0);
    RecordOptions options = {.output = scratch_path("thinned.rec"), .program = (char *[]){program, NULL}};
    options.whole_up_to = 1;
    int status;
    Error error;
    assert_true(record_program(&options, &status, &error));
    workload = open_workload(options.output);
    checkpoints = checkpoints_open(workload, 0, &error);
    assert_non_null(checkpoints);
    sampler = sampler_new(checkpoints);
    const CheckpointList *list = checkpoints_list(checkpoints);
    returned = list->checkpoint_count / 2;
    while (list->checkpoints[returned].features.signals[SIGNAL_DISTINCT_BLOCKS] < 0.015)
        returned++;
    free(command);
    free(program);
    free(source);
    return 0;
}

static int tear_down(void **state) {
    (void)state;
    sampler_free(sampler);
    checkpoints_close(checkpoints);
    workload_close(workload);
    return 0;
}

/* The settings are keys and values in turn, ending in NULL. */
static Config design(const char *const *settings) {
    Config config;
    Error error;
    config_init(&config);
    assert_true(config_set(&config, "branch.predictor", "tage-sc-l", &error));
    assert_true(config_set(&config, "branch.btb_entries", "16384", &error));
    for (; *settings; settings += 2)
        assert_true(config_set(&config, settings[0], settings[1], &error));
    assert_true(config_resolve(&config, &error));
    return config;
}

static MachineCounts sample(const Config *config, SampleOptions options) {
    MachineCounts counts;
    Error error;
    if (!sampler_run(sampler, config, returned, &options, &counts, &error))
        fail_msg("%s", error.message);
    return counts;
}

static bool is_any_chosen(size_t checkpoint, uint64_t start, uint64_t end) {
    Error error;
    PathChooser *chooser = path_chooser_new(checkpoints);
    const PathSpans *spans = choose_paths(chooser, checkpoint, UINT64_MAX, 700, &error);
    bool is_found = false;
    for (size_t i = 0; i < spans->count; i++)
        is_found |= start < spans->items[i].end && end > spans->items[i].end - spans->items[i].instructions;
    path_chooser_free(chooser);
    return is_found;
}

TEST(the_paths_chosen_are_those_that_ran_the_same_code) {
    uint64_t first_branches = 400000;
    uint64_t middle = checkpoints_list(checkpoints)->instructions / 2;
    assert_true(is_any_chosen(returned, 0, first_branches));
    assert_false(is_any_chosen(returned, middle - 500000, middle));
    assert_false(is_any_chosen(returned - 3, 0, first_branches));
}

TEST(the_chosen_paths_teach_a_predictor_as_all_paths_do) {
    setenv("CORECAST_CACHE_SIZE", "0", true);
    Config config = design((const char *[]){NULL});
    SampleOptions options = DEFAULT_SAMPLE_OPTIONS;
    options.primer = 2;
    uint64_t chosen = sample(&config, options).history.branch.mispredicts;
    options.predictor_warmup = 4000000;
    uint64_t all = sample(&config, options).history.branch.mispredicts;
    options.predictor_warmup = 500000;
    uint64_t recent = sample(&config, options).history.branch.mispredicts;
    assert_true(recent > all + 500);
    assert_true(llabs((int64_t)chosen - (int64_t)all) <= 10);
}

TEST(loads_are_replayed_in_new_code_but_not_in_code_whose_store_sets_the_run_had_learned) {
    Config config = design((const char *[]){"core.store_set_period", "1e9", "branch.predictor", "perfect", NULL});
    SampleOptions options = DEFAULT_SAMPLE_OPTIONS;
    options.detailed_warmup = 0;
    MachineCounts first;
    MachineCounts fourth;
    Error error;
    assert_true(sampler_run(sampler, &config, 0, &options, &first, &error));
    assert_true(sampler_run(sampler, &config, 3, &options, &fourth, &error));
    assert_true(first.core.replays > 50);
    assert_int_equal(fourth.core.replays, 0);
}

static glob_t entries_on_disk(void) {
    char *folder = disk_cache_folder();
    char *pattern = format_text("%s/history-*", folder);
    glob_t found;
    glob(pattern, 0, NULL, &found);
    free(pattern);
    free(folder);
    return found;
}

static size_t count_entries(void) {
    glob_t found = entries_on_disk();
    size_t count = found.gl_pathc;
    globfree(&found);
    return count;
}

static void assert_samples(const Config *config, SampleOptions options, const MachineCounts *expected) {
    MachineCounts counts = sample(config, options);
    assert_memory_equal(&counts, expected, sizeof counts);
}

TEST(a_change_makes_again_only_the_entries_that_depend_on_it_and_never_alters_a_count) {
    const struct {
        const char *settings[5];
        size_t new_entries;
    } changes[] = {
        {{NULL}, 3}, /* its predictions, its history and its familiar code */
        {{"core.rob", "40", "core.sq", "8"}, 0},
        {{"core.sq", "100", "l2.latency", "30"}, 0},
        {{"core.sq", "300"}, 1},
        {{"l1d.size", "8KiB"}, 1},
        {{"l1d.prefetcher", "stride"}, 1},
        {{"branch.predictor", "gshare"}, 2},
    };
    SampleOptions in_memory = DEFAULT_SAMPLE_OPTIONS;
    in_memory.cache = history_cache_new(64 << 20);
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        Config config = design(changes[i].settings);
        setenv("CORECAST_CACHE_SIZE", "0", true);
        MachineCounts expected = sample(&config, DEFAULT_SAMPLE_OPTIONS);
        assert_samples(&config, in_memory, &expected);
        setenv("CORECAST_CACHE_SIZE", "100MiB", true);
        size_t before = count_entries();
        assert_samples(&config, DEFAULT_SAMPLE_OPTIONS, &expected);
        assert_int_equal(count_entries() - before, changes[i].new_entries);
    }
    history_cache_free(in_memory.cache);
}

TEST(damaged_entries_are_made_again) {
    setenv("CORECAST_CACHE_SIZE", "100MiB", true);
    Config config = design((const char *[]){NULL});
    MachineCounts expected = sample(&config, DEFAULT_SAMPLE_OPTIONS);
    glob_t found = entries_on_disk();
    assert_true(found.gl_pathc >= 2);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        Bytes entry = read_whole_file(found.gl_pathv[i]);
        entry.items[entry.count / 2] ^= 1;
        write_whole_file(found.gl_pathv[i], entry.items, entry.count);
        free(entry.items);
    }
    globfree(&found);
    assert_samples(&config, DEFAULT_SAMPLE_OPTIONS, &expected);
}

TEST(a_group_of_cached_and_new_histories_gives_each_design_its_own_counts) {
    setenv("CORECAST_CACHE_SIZE", "0", true);
    const char *const sizes[] = {"64KiB", "256KiB", "1MiB"};
    Config configs[COUNT_OF(sizes)];
    MachineCounts expected[COUNT_OF(sizes)];
    DesignList designs = {.count = COUNT_OF(sizes)};
    SampleOptions in_memory = DEFAULT_SAMPLE_OPTIONS;
    in_memory.cache = history_cache_new(64 << 20);
    for (size_t i = 0; i < designs.count; i++) {
        configs[i] = design((const char *[]){"l2.size", sizes[i], NULL});
        designs.items[i] = &configs[i];
        expected[i] = sample(&configs[i], i ? DEFAULT_SAMPLE_OPTIONS : in_memory);
    }
    assert_true(expected[0].history.caches[LEVEL_L2].misses > expected[2].history.caches[LEVEL_L2].misses);
    MachineCounts counts[COUNT_OF(sizes)];
    Error error;
    assert_true(sampler_run_group(sampler, &designs, returned, &in_memory, counts, &error));
    assert_memory_equal(counts, expected, sizeof counts);
    history_cache_free(in_memory.cache);
}

TEST(nothing_that_a_plugin_did_is_kept_on_disk) {
    setenv("CORECAST_CACHE_SIZE", "100MiB", true);
    char *path = test_file_path("../examples/plugins/gselect.c");
    Config config = design((const char *[]){"branch.predictor", path, NULL});
    size_t before = count_entries();
    sample(&config, DEFAULT_SAMPLE_OPTIONS);
    assert_int_equal(count_entries(), before);
    free(path);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_paths_chosen_are_those_that_ran_the_same_code),
        cmocka_unit_test(the_chosen_paths_teach_a_predictor_as_all_paths_do),
        cmocka_unit_test(loads_are_replayed_in_new_code_but_not_in_code_whose_store_sets_the_run_had_learned),
        cmocka_unit_test(a_change_makes_again_only_the_entries_that_depend_on_it_and_never_alters_a_count),
        cmocka_unit_test(damaged_entries_are_made_again),
        cmocka_unit_test(a_group_of_cached_and_new_histories_gives_each_design_its_own_counts),
        cmocka_unit_test(nothing_that_a_plugin_did_is_kept_on_disk),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
