/* DesignGroups and vector lanes against their twin: a machine for each design. */
#include "base/math/random.h"
#include "random_design.h"
#include "simulation/groups/design_group.h"
#include "simulation/groups/grouping.h"

enum { GROUPS = 12, GROUP_BATCHES = 16 };

/* Short, so that many end in a rare µop. Some µops are fused, so that one entry can take many registers. */
static void fill_random_batch(Kernel *kernel, Random *random, uint64_t *round) {
    UopBatch *batch = &kernel->batch;
    batch->count = batch->instructions = 0;
    for (uint64_t uops = 1 + random_below(random, BATCH_UOPS / 2); uops; uops--) {
        random_uop(kernel, (*round)++);
        Uop *uop = &batch->uops[batch->count - 1];
        if (batch->count > 1 && uop[-1].op != OP_BRANCH && uop->op < OP_BRANCH && !random_below(random, 3))
            uop->flags = UOP_FUSED;
        uop->int_writes <<= random_below(random, 2);
        uop->vector_writes <<= random_below(random, 2);
    }
}

/* Delays of thousands of cycles would make a group slow to test. */
#define QUICK_BUSES "memory.bandwidth=1TB/s memory.model=fixed memory.bus_width=0 l2.bus_width=0 l3.bus_width=0"

static void shorten_delays(Config *config) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        if (parameter->kind == PARAMETER_DELAY && *config_setting(config, parameter) > 200)
            *config_setting(config, parameter) = 1 + *config_setting(config, parameter) % 20;
}

/* A random design again, with the same history but other queues, widths and registers. */
static Config vary_core(const char *base, uint64_t seed, size_t index) {
    Random random = {seed << 32 | index};
    uint64_t sizes[7];
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        sizes[i] = 1 + random_below(&random, 2 << random_below(&random, 7));
    char *settings = format_text(
        "%s " QUICK_BUSES
        " core.cracking=native core.smt=1 cores=1 little.cores=0 core.dispatch_width=%lu core.rob=%lu core.iq=%lu "
        "core.lq=%lu core.sq=%lu core.int_arch_regs=%d core.fp_arch_regs=8 core.int_regs=%lu core.fp_regs=%lu %s",
        base, 1 + sizes[0] % 7, sizes[1], sizes[2], sizes[3], sizes[4], index % 5 ? 8 : 0, 9 + sizes[5], 9 + sizes[6],
        index % 3 ? "" : "core.int_regs=auto core.fp_regs=auto core.squash_width=3");
    Config config = kernel_config(settings);
    shorten_delays(&config);
    config.timing.traces_critical_path = index % 11 == 10;
    free(settings);
    return config;
}

static void check_group(const DesignList *designs, uint64_t seed) {
    Error error;
    DesignGroup *group = group_new(designs, (GroupStart){.isa = ISA_AARCH64}, &error);
    assert_non_null(group);
    Machine *twins[MOST_GROUP_DESIGNS];
    for (size_t i = 0; i < designs->count; i++)
        twins[i] = machine_new(designs->items[i], ISA_AARCH64, &error);
    Kernel *kernel = allocate_aligned(1, sizeof *kernel);
    GroupBatch *batch = allocate_aligned(1, sizeof *batch);
    *kernel = (Kernel){.pc = KERNEL_CODE, .size = seed << 40};
    Random random = {seed};
    for (uint64_t batches = 0, round = 0; batches < GROUP_BATCHES; batches++) {
        fill_random_batch(kernel, &random, &round);
        batch->uops = kernel->batch;
        group_prepare(group, batch);
        group_time(group, batch);
        MachineCounts counts[MOST_GROUP_DESIGNS];
        group_take_counts(group, counts);
        for (size_t i = 0; i < designs->count; i++) {
            machine_run(twins[i], &kernel->batch);
            MachineCounts expected = machine_take_counts(twins[i]);
            assert_int_equal(counts[i].core.cycles, expected.core.cycles);
            assert_memory_equal(&counts[i], &expected, sizeof expected);
        }
    }
    for (size_t i = 0; i < designs->count; i++)
        machine_free(twins[i]);
    group_batch_free(batch);
    group_free(group);
    free(batch);
    free(kernel);
}

TEST(a_group_gives_each_design_the_counts_of_a_machine_of_its_own) {
    static const char *const VECTORS[] = {"portable", "avx2", "widest"};
    Config *configs = allocate(MOST_GROUP_DESIGNS, sizeof *configs);
    for (uint64_t seed = 0; seed < GROUPS; seed++) {
        DesignList designs = {.count = MOST_GROUP_DESIGNS - seed};
        size_t histories = 1 + seed % MOST_GROUP_HISTORIES;
        for (size_t history = 0; history < histories; history++) {
            char *base = random_settings(seed * MOST_GROUP_HISTORIES + history + seed % 2);
            for (size_t i = history; i < designs.count; i += histories) {
                configs[i] = vary_core(base, seed, i);
                designs.items[i] = &configs[i];
            }
            free(base);
        }
        setenv("CORECAST_VECTORS", VECTORS[seed % COUNT_OF(VECTORS)], true);
        check_group(&designs, seed);
    }
    free(configs);
}

#define ONE_OF(random, names) (names)[random_below(random, COUNT_OF(names))]

static char *random_level(const char *name, Random *random, unsigned kibibytes) {
    static const char *const PREFETCHERS[] = {"none", "next-line", "stride", "stream"};
    static const char *const POLICIES[] = {"lru", "srrip", "random", "ship"};
    const char *prefetcher = ONE_OF(random, PREFETCHERS);
    return format_text("%s.size=%uKiB %s.ways=4 %s.line=64 %s.prefetcher=%s %s.replacement=%s", name, kibibytes, name,
                       name, name, prefetcher, name, ONE_OF(random, POLICIES));
}

static Config vary_lower_levels(const char *first_levels, Random *random) {
    char *second = random_level("l2", random, 2 << random_below(random, 4));
    char *third = random_level("l3", random, 32 * random_below(random, 2));
    char *settings = format_text("%s %s %s l2.write_policy=%s", first_levels, second, third,
                                 random_below(random, 4) ? "write-back" : "write-through");
    Config config = kernel_config(settings);
    free(second);
    free(third);
    free(settings);
    return config;
}

TEST(designs_that_differ_only_below_the_first_levels_share_those_and_keep_their_counts) {
    Config *configs = allocate(MOST_GROUP_HISTORIES, sizeof *configs);
    for (uint64_t seed = 0; seed < GROUPS; seed++) {
        Random random = {seed};
        char *code = random_level("l1i", &random, 1);
        char *data = random_level("l1d", &random, 1);
        char *first_levels = format_text(QUICK_BUSES " dtlb.entries=4 dtlb.ways=4 %s %s", code, data);
        DesignList designs = {.count = MOST_GROUP_HISTORIES};
        HistoryKey keys[MOST_GROUP_HISTORIES];
        for (size_t i = 0; i < designs.count; i++) {
            configs[i] = vary_lower_levels(first_levels, &random);
            designs.items[i] = &configs[i];
            history_key_fill(&keys[i], &configs[i]);
            assert_true(history_keys_share_first_levels(&keys[0], &keys[i]));
        }
        check_group(&designs, seed);
        free(code);
        free(data);
        free(first_levels);
    }
    free(configs);
}

TEST(a_plan_has_each_design_once_and_keeps_the_limits_of_a_group) {
    enum { DESIGNS = 500 };
    GroupEntry entries[DESIGNS];
    Random random = {1};
    for (size_t i = 0; i < DESIGNS; i++) {
        uint64_t history = random_below(&random, 2) ? 0 : random_below(&random, 100);
        entries[i] = (GroupEntry){
            i, i % 50 == 7, (Setting)(i % 2), {history % 3, history % 6, history}, history == 5 ? 1 << 30 : 1};
    }
    GroupEnds ends = group_plan(entries, DESIGNS, 2);
    bool is_seen[DESIGNS] = {0};
    size_t largest = 0;
    for (size_t group = 0, first = 0; group < ends.count; first = ends.items[group++]) {
        size_t histories = 0;
        bool has_huge_caches = false;
        for (size_t i = first; i < ends.items[group]; i++) {
            assert_false(is_seen[entries[i].design]);
            is_seen[entries[i].design] = true;
            assert_int_equal(entries[i].cracking, entries[first].cracking);
            assert_true(!entries[i].is_alone || ends.items[group] == first + 1);
            histories += i == first || entries[i].history.all != entries[i - 1].history.all;
            has_huge_caches |= entries[i].history.all == 5;
        }
        assert_in_range(histories, 1, has_huge_caches ? 1 : MOST_GROUP_HISTORIES);
        largest = max_u64(largest, ends.items[group] - first);
    }
    assert_int_equal(ends.items[ends.count - 1], DESIGNS);
    assert_int_equal(largest, MOST_GROUP_DESIGNS);
    free(ends.items);
}

static void add_entry(HistoryCache *cache, CachedHistoryKey key, size_t bytes) {
    CachedHistory *entry = cached_history_new(key);
    ARRAY_RESERVE(entry->bytes, bytes);
    entry->bytes.count = bytes;
    history_cache_keep(cache, entry, false);
}

static bool is_cached(HistoryCache *cache, CachedHistoryKey key) {
    CachedHistory *entry = history_cache_borrow(cache, key, false);
    if (entry)
        history_cache_return(cache, entry);
    return entry;
}

TEST(a_full_cache_drops_the_oldest_entry_of_another_history_that_is_not_borrowed) {
    HistoryCache *cache = history_cache_new(300);
    for (uint64_t stretch = 0; stretch < 4; stretch++)
        add_entry(cache, (CachedHistoryKey){1, stretch, 32}, 100);
    assert_false(is_cached(cache, (CachedHistoryKey){1, 3, 32}));
    assert_false(is_cached(cache, (CachedHistoryKey){1, 0, 33}));
    CachedHistory *borrowed = history_cache_borrow(cache, (CachedHistoryKey){1, 0, 16}, false);
    assert_non_null(borrowed);
    assert_true(is_cached(cache, (CachedHistoryKey){1, 2, 32}) && is_cached(cache, (CachedHistoryKey){1, 1, 32}));
    add_entry(cache, (CachedHistoryKey){2, 0, 32}, 100);
    assert_false(is_cached(cache, (CachedHistoryKey){1, 2, 32}));
    assert_true(is_cached(cache, (CachedHistoryKey){1, 1, 32}) && is_cached(cache, (CachedHistoryKey){2, 0, 32}));
    history_cache_return(cache, borrowed);
    history_cache_free(cache);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_group_gives_each_design_the_counts_of_a_machine_of_its_own),
        cmocka_unit_test(designs_that_differ_only_below_the_first_levels_share_those_and_keep_their_counts),
        cmocka_unit_test(a_plan_has_each_design_once_and_keeps_the_limits_of_a_group),
        cmocka_unit_test(a_full_cache_drops_the_oldest_entry_of_another_history_that_is_not_borrowed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
