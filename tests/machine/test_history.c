/* The history pass's fast structures against naive twins. */
#include "base/math/random.h"
#include "kernel.h"
#include "machine/history/store_log.h"
#include "machine/history/uop_lists.h"

#include <string.h>

static const char *const VECTOR_LEVELS[] = {"portable", "avx2", "widest"};

/* Each set is a list with the most recent first. */
typedef struct {
    uint64_t sets, ways, unit;
    uint64_t keys[4096];
    uint64_t misses;
} NaiveCache;

static void naive_use(NaiveCache *cache, uint64_t address) {
    uint64_t number = address / cache->unit;
    uint64_t *set = cache->keys + number % cache->sets * cache->ways;
    uint64_t way = 0;
    while (way + 1 < cache->ways && set[way] != number + 1)
        way++;
    cache->misses += set[way] != number + 1;
    memmove(set + 1, set, way * sizeof *set);
    set[0] = number + 1;
}

static NaiveCache naive_cache;
static NaiveCache naive_tlb;

/* One set's worth of lines fits in a page, so that virtual addresses tell the same story as physical ones. */
static void random_accesses(Kernel *kernel, uint64_t round) {
    uint64_t bits = hash_mix(round + kernel->size);
    uint64_t offset = (bits >> 8) % (bits & 3 ? 20000 : 64 * 4096 - 8);
    Uop *uop = bits & 4 ? emit_load(kernel, 1, 0, offset) : emit_store(kernel, 1, 0, offset);
    if (round == KERNEL_ROUNDS)
        naive_cache.misses = naive_tlb.misses = 0;
    for (uint64_t line = uop->address / naive_cache.unit; line <= (uop->address + uop->size - 1) / naive_cache.unit;
         line++) {
        naive_use(&naive_tlb, line * naive_cache.unit);
        naive_use(&naive_cache, line * naive_cache.unit);
    }
}

TEST(caches_and_tlbs_of_any_shape_miss_as_lru_lists_do) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        Random random = {seed};
        setenv("CORECAST_VECTORS", VECTOR_LEVELS[seed % COUNT_OF(VECTOR_LEVELS)], true);
        naive_cache = (NaiveCache){
            1 << random_below(&random, 6), 1 + random_below(&random, 40), 16 << random_below(&random, 4), {0}, 0};
        naive_tlb = (NaiveCache){1 + random_below(&random, 6), 1 + random_below(&random, 5), 4096, {0}, 0};
        const NaiveCache *cache = &naive_cache;
        char *settings = format_text("l1d.size=%lu l1d.ways=%lu l1d.line=%lu dtlb.entries=%lu dtlb.ways=%lu",
                                     cache->sets * cache->ways * cache->unit, cache->ways, cache->unit,
                                     naive_tlb.sets * naive_tlb.ways, naive_tlb.ways);
        HistoryCounts counts = run_kernel(random_accesses, seed << 32, settings).history;
        /* Page walks go through the cache too, but all pages have been seen during the warm-up. */
        assert_int_equal(counts.tlb.walks, 0);
        assert_int_equal(counts.tlb.misses[SIDE_DATA], naive_tlb.misses);
        assert_int_equal(counts.caches[LEVEL_L1D].misses, naive_cache.misses);
        free(settings);
    }
    unsetenv("CORECAST_VECTORS");
}

static void strided_and_random_accesses(Kernel *kernel, uint64_t round) {
    emit_load(kernel, 2, 0, round * 24 % (1 << 20))->pc += 4;
    emit_store(kernel, 2, 0, (2 << 20) - round * 136 % (1 << 20))->pc += 8;
    random_accesses(kernel, round);
}

/* With two ways, PLRU is LRU, and a cache with a policy takes the full path for every access. */
TEST(quick_hits_train_a_prefetcher_as_the_full_path_does) {
    naive_cache = naive_tlb = (NaiveCache){1, 1, 64, {0}, 0};
    const char *const prefetchers[] = {"stride", "stream", "next-line"};
    for (uint64_t seed = 0; seed < 2 * COUNT_OF(prefetchers); seed++) {
        MachineCounts counts[2];
        for (size_t i = 0; i < 2; i++) {
            char *settings = format_text("l1d.ways=2 l1d.prefetcher=%s l1d.replacement=%s dtlb.entries=%d",
                                         prefetchers[seed / 2], i ? "plru" : "lru", seed % 2 ? 16 : 0);
            counts[i] = run_kernel(strided_and_random_accesses, seed << 32, settings);
            free(settings);
        }
        assert_true(counts[0].history.caches[LEVEL_L1D].useful_prefetches > 0);
        assert_memory_equal(&counts[0], &counts[1], sizeof counts[0]);
    }
}

typedef struct {
    uint64_t start, end;
} Span;

static UopHistory naive_match(const Span *stores, size_t count, Span load, uint64_t granule) {
    UopHistory outcome = {0};
    for (uint16_t distance = 1; distance <= min_u64(count, 200) && !outcome.source_store; distance++) {
        Span store = stores[count - distance];
        if (!outcome.alias_store && store.start / granule <= (load.end - 1) / granule &&
            load.start / granule <= (store.end - 1) / granule)
            outcome.alias_store = distance;
        if (store.start < load.end && load.start < store.end) {
            outcome.source_store = distance;
            outcome.flags = store.start <= load.start && load.end <= store.end ? 0 : OUTCOME_PARTIAL_STORE;
        }
    }
    return outcome;
}

TEST(the_store_log_finds_what_a_scan_of_all_stores_does) {
    enum { STEPS = 20000 };
    static Span stores[STEPS];
    for (uint64_t granule = 1; granule <= 64; granule *= 4) {
        Random random = {granule};
        StoreLog *log = allocate(1, sizeof *log);
        store_log_init(log, &(CoreConfig){.sq = 200, .alias_granule = (Setting)granule});
        for (size_t count = 0; count < STEPS;) {
            unsigned size = 1 << random_below(&random, 7);
            uint64_t start = KERNEL_DATA + random_below(&random, 6000);
            if (random_below(&random, 2)) {
                store_log_add(log, start, size);
                stores[count++] = (Span){start, start + size};
                continue;
            }
            UopHistory found = {0};
            UopHistory expected = naive_match(stores, count, (Span){start, start + size}, granule);
            store_log_match(log, start, size, &found);
            assert_memory_equal(&found, &expected, sizeof found);
        }
        store_log_free(log);
        free(log);
    }
}

static void assert_same_list(const UopList *list, const UopList *expected) {
    assert_int_equal(list->count, expected->count);
    assert_memory_equal(list->indices, expected->indices, (list->count + 1) * sizeof *list->indices);
}

TEST(vector_lists_equal_scalar_ones) {
    static UopBatch batch;
    static UopLists lists[2];
    Random random = {1};
    for (int round = 0; round < 200; round++) {
        batch.count = round ? 1 + random_below(&random, BATCH_UOPS) : BATCH_UOPS;
        for (uint32_t i = 0; i < batch.count; i++)
            batch.uops[i] = (Uop){.pc = random_below(&random, 100) << round % 58,
                                  .op = random_below(&random, OP_COUNT),
                                  .branch = 7,
                                  .targets = {255, 255}};
        uop_lists_fill(&lists[0], &batch, round, 5, VECTORS_PORTABLE);
        uop_lists_fill(&lists[1], &batch, round, 5, host_vectors());
        assert_same_list(&lists[1].branches, &lists[0].branches);
        assert_same_list(&lists[1].accesses, &lists[0].accesses);
        assert_same_list(&lists[1].blocks, &lists[0].blocks);
    }
}

TEST(random_placement_gives_no_frame_twice) {
    PageTable table;
    Map seen = {0};
    page_table_init(&table, &(MemoryConfig){.page_size = 1 << 20, .page_placement = PAGES_RANDOM});
    for (uint64_t page = 0; page < 1 << (PHYSICAL_BITS - 20); page++) {
        bool is_new;
        uint32_t frame = page_table_frame(&table, page, false, &is_new);
        assert_true(is_new && !map_get(&seen, frame));
        map_put(&seen, frame, true);
    }
    map_free(&seen);
    page_table_free(&table);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(caches_and_tlbs_of_any_shape_miss_as_lru_lists_do),
        cmocka_unit_test(quick_hits_train_a_prefetcher_as_the_full_path_does),
        cmocka_unit_test(the_store_log_finds_what_a_scan_of_all_stores_does),
        cmocka_unit_test(vector_lists_equal_scalar_ones),
        cmocka_unit_test(random_placement_gives_no_frame_twice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
