/* Each policy in a plain cache, on patterns worked out on paper. */
#include "support.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "machine/history/cache/replacement.h"

#include <string.h>

typedef struct {
    const CorecastReplacement *policy;
    void *state;
    uint32_t sets, ways;
    uint64_t *lines; /* each plus one, so that zero is an empty way */
} Cache;

static Cache cache_of(const char *name, uint32_t sets, uint32_t ways) {
    Error error;
    const CorecastReplacement *policy = replacement_find(name, &error);
    assert_non_null(policy);
    void *state = policy->create(&(CorecastCacheShape){sets, ways, 64, 4096, 1});
    return (Cache){policy, state, sets, ways, allocate((size_t)sets * ways, sizeof(uint64_t))};
}

static void cache_close(Cache *cache) {
    cache->policy->destroy(cache->state);
    free(cache->lines);
}

static bool hits(Cache *cache, uint64_t line, uint64_t pc, CorecastAccessKind kind) {
    uint32_t set = line % cache->sets;
    uint64_t *lines = &cache->lines[set * cache->ways];
    uint32_t way = 0;
    while (way < cache->ways && lines[way] && lines[way] != line + 1)
        way++;
    CorecastAccess access = {.address = 64 * line, .pc = pc, .kind = kind, .hit = way < cache->ways && lines[way]};
    if (way == cache->ways)
        way = cache->policy->victim(cache->state, set, &access);
    assert_in_range(way, 0, cache->ways - 1);
    lines[way] = line + 1;
    cache->policy->touch(cache->state, set, way, &access);
    return access.hit;
}

/* Letters are lines, in one set; a capital is a write-back. `held` is what each way ends up with. */
static void assert_holds(const char *name, const char *accesses, const char *held) {
    Cache cache = cache_of(name, 1, strlen(held));
    for (const char *letter = accesses; *letter; letter++)
        hits(&cache, *letter | ' ', 0, *letter < 'a' ? CORECAST_WRITE_BACK : CORECAST_LOAD);
    char found[32] = "";
    for (uint32_t way = 0; way < cache.ways; way++)
        found[way] = (char)(cache.lines[way] - 1);
    assert_string_equal(found, held);
    cache_close(&cache);
}

static uint64_t sweep_hits(Cache *cache, uint64_t first, uint64_t lines, int times, uint64_t pc) {
    uint64_t count = 0;
    for (uint64_t i = 0; i < lines * times; i++)
        count += hits(cache, first + i % lines, pc, CORECAST_LOAD);
    return count;
}

TEST(lru_evicts_the_oldest) {
    assert_holds("lru", "abcde", "ebcd");
    assert_holds("lru", "abcdace", "aecd");
    assert_holds("lru", "abcdae", "aecd");
}

TEST(plru_follows_its_tree) {
    assert_holds("plru", "abcdae", "abed");
    assert_holds("plru", "abcdefgh", "egfh");
    assert_holds("plru", "abcde", "dec"); /* the first of three ways is half of the tree */
    assert_holds("plru", "abcdef", "fec");
    assert_holds("plru", "abc", "c");
}

TEST(plru_reaches_every_way_but_never_the_newest) {
    for (uint32_t ways = 2; ways <= 20; ways++) {
        Cache cache = cache_of("plru", 1, ways);
        for (uint64_t line = 1; line < 100; line++) {
            hits(&cache, line, 0, CORECAST_LOAD);
            assert_int_not_equal(cache.lines[cache.policy->victim(cache.state, 0, NULL)], line + 1);
        }
        for (uint32_t way = 0; way < ways; way++)
            assert_true(cache.lines[way] > 99 - power_of_two_at_least(ways));
        cache_close(&cache);
    }
}

/* In a round of one line too many, the line just evicted is next wanted 1 to 4 accesses later: 2.5 on average. */
TEST(random_repeats_and_keeps_most_of_a_round_that_lru_loses) {
    Cache caches[] = {cache_of("random", 1, 4), cache_of("random", 1, 4), cache_of("lru", 1, 4)};
    uint64_t counts[COUNT_OF(caches)];
    for (size_t i = 0; i < COUNT_OF(caches); i++) {
        counts[i] = sweep_hits(&caches[i], 0, 5, 2000, 0);
        cache_close(&caches[i]);
    }
    assert_in_range(counts[0], 5850, 6150);
    assert_int_equal(counts[0], counts[1]);
    assert_int_equal(counts[2], 0);
}

/* Two ways of scan age the reused lines by one for every two new lines: six can pass. */
TEST(srrip_resists_a_short_scan) {
    assert_holds("lru", "ababuvwx", "wxuv");
    assert_holds("srrip", "ababuvwxyz", "abyz");
    assert_holds("srrip", "ababtuvwxyz", "zbxy");
}

TEST(a_write_back_is_no_reuse) {
    assert_holds("srrip", "abac", "ac");
    assert_holds("srrip", "abAc", "cb");
    assert_holds("drrip", "abAc", "cb");
    assert_holds("ship", "abAc", "cb");
}

/* Bimodal insertion keeps about 7 of each set's 12 lines, in all but the static leaders. But it never hits on a
 * pair of new lines used twice, since each evicts the other. */
TEST(drrip_keeps_part_of_a_working_set_that_is_too_large_and_then_changes_back) {
    enum { SETS = 1024, LINES = 12 * SETS, SMALL = 2 * SETS };
    Cache fixed = cache_of("srrip", SETS, 8);
    Cache dynamic = cache_of("drrip", SETS, 8);
    sweep_hits(&dynamic, 0, LINES, 10, 0);
    assert_int_equal(sweep_hits(&fixed, 0, LINES, 10, 0), 0);
    assert_in_range(sweep_hits(&dynamic, 0, LINES, 1, 0), LINES / 2, LINES * 8 / 12);
    uint64_t last = 0;
    for (int phase = 1; phase <= 20; phase++)
        last = sweep_hits(&dynamic, phase * LINES, SMALL, 2, 0);
    assert_in_range(last, SMALL * 0.9, SMALL);
    cache_close(&fixed);
    cache_close(&dynamic);
}

TEST(ship_resists_a_scan_of_any_length_by_another_instruction) {
    const char *const names[] = {"srrip", "ship"};
    for (int is_ship = 0; is_ship < 2; is_ship++) {
        Cache cache = cache_of(names[is_ship], 1, 4);
        uint64_t last = 0;
        for (int round = 1; round <= 5; round++) {
            last = sweep_hits(&cache, 0, 2, 2, 0x1000);
            sweep_hits(&cache, 1000ULL * round, 100, 1, 0x2000);
        }
        assert_int_equal(last, is_ship ? 4 : 2);
        cache_close(&cache);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lru_evicts_the_oldest),
        cmocka_unit_test(plru_follows_its_tree),
        cmocka_unit_test(plru_reaches_every_way_but_never_the_newest),
        cmocka_unit_test(random_repeats_and_keeps_most_of_a_round_that_lru_loses),
        cmocka_unit_test(srrip_resists_a_short_scan),
        cmocka_unit_test(a_write_back_is_no_reuse),
        cmocka_unit_test(drrip_keeps_part_of_a_working_set_that_is_too_large_and_then_changes_back),
        cmocka_unit_test(ship_resists_a_scan_of_any_length_by_another_instruction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
