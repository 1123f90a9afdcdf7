/* TAGE against a twin that hashes the whole history afresh for every branch, and takes no short cut. */
#include "support.h"

#include "branch_support.h"
#include "machine/history/branch/predictors/tage_tables.h"

#include <string.h>

typedef struct {
    int tag, counter, useful;
} Entry;

typedef struct {
    int provider, alternate, counter;
    unsigned base;
    unsigned index[MAX_PREDICTOR_TABLES + 1];
    int tag[MAX_PREDICTOR_TABLES + 1];
    bool alternate_guess, guess, taken, is_silent;
} Lookup;

typedef struct {
    PredictorSizes sizes;
    TageTables constants; /* only for its polynomials and multipliers */
    Entry *entries;
    int *direction, *weak_bit; /* the base's hysteresis is the complement of weak_bit */
    int most, trust;
    uint64_t next_ageing;
    Random random;
    bool is_trial, would_change;
} Twin;

static const HashLanes *lanes_of(const Twin *twin, unsigned lane, size_t field) {
    return (const HashLanes *)((const char *)&twin->constants.hash.groups[lane / HASH_LANES] + field);
}
#define CONSTANT(twin, field, lane) ((*lanes_of(twin, lane, offsetof(HashGroup, field)))[(lane) % HASH_LANES])

static unsigned naive_index(const Twin *twin, const Uop *branch, int length, unsigned lane) {
    unsigned width = max_u64(index_bits(twin->sizes.entries), 1);
    uint32_t pc = branch->pc >> 2;
    unsigned index = pc;
    uint16_t mixed = (uint16_t)(pc >> width) * UPPER_PC_SCRAMBLE;
    for (int age = 0; age < length; age++) {
        index ^= is_taken(branch - 1 - age) << age % width;
        mixed ^= age < MAX_HASHED_PATH ? (branch[-1 - age].pc >> 2 & 1) << age : 0;
    }
    index ^= (uint16_t)((unsigned)mixed * CONSTANT(twin, scramble, lane)) >> (16 - width);
    return index % (1U << width) % twin->sizes.entries;
}

static int naive_tag(const Uop *branch, int length, unsigned polynomial) {
    unsigned top = 1U << log2_floor(polynomial);
    unsigned remainder = 0;
    for (const Uop *earlier = branch - length; earlier < branch; earlier++) {
        remainder = 2 * remainder + is_taken(earlier);
        remainder ^= remainder & top ? polynomial : 0;
    }
    return (int)((remainder ^ branch->pc >> 2) % top);
}

static Entry *entry_of(const Twin *twin, const Lookup *lookup, int table) {
    return &twin->entries[table * twin->sizes.entries + lookup->index[table]];
}

static bool says_taken(const Twin *twin, const Lookup *lookup, int table) {
    return table ? entry_of(twin, lookup, table)->counter >= 0 : twin->direction[lookup->base];
}

static Lookup look_up(const Twin *twin, const Uop *branch) {
    Lookup lookup = {.base = (branch->pc >> 2) % twin->sizes.base_entries, .taken = is_taken(branch)};
    for (int table = 1; table <= twin->sizes.tables; table++) {
        int length = (int)geometric_length(&twin->sizes, table - 1, twin->sizes.tables);
        unsigned lane = tage_index_lane(table);
        lookup.index[table] = naive_index(twin, branch, length, lane);
        lookup.tag[table] = naive_tag(branch, length, CONSTANT(twin, modulus, lane + TAGE_GROUP));
        if (entry_of(twin, &lookup, table)->tag == lookup.tag[table]) {
            lookup.alternate = lookup.provider;
            lookup.provider = table;
        }
    }
    lookup.counter =
        lookup.provider ? entry_of(twin, &lookup, lookup.provider)->counter : 2 * says_taken(twin, &lookup, 0) - 1;
    lookup.alternate_guess = says_taken(twin, &lookup, lookup.alternate);
    bool is_overruled = (lookup.counter == 0 || lookup.counter == -1) && twin->trust >= 0;
    lookup.guess = is_overruled ? lookup.alternate_guess : lookup.counter >= 0;
    return lookup;
}

static void step(Twin *twin, int *counter, bool up, int least, int most) {
    if (*counter == (up ? most : least))
        return;
    twin->would_change = true;
    if (!twin->is_trial)
        *counter += up ? 1 : -1;
}

static void train(Twin *twin, const Lookup *lookup, int table) {
    if (table) {
        step(twin, &entry_of(twin, lookup, table)->counter, lookup->taken, -twin->most - 1, twin->most);
        return;
    }
    int count = 2 * twin->direction[lookup->base] + !twin->weak_bit[lookup->base / 4];
    step(twin, &count, lookup->taken, 0, 3);
    twin->direction[lookup->base] = count / 2;
    twin->weak_bit[lookup->base / 4] = !(count % 2);
}

static void allocate_entry(Twin *twin, const Lookup *lookup) {
    static const int SKIPS[] = {0, 1, 0, 2};
    int start = (int)min_u64(lookup->provider + 1 + SKIPS[random_next(&twin->random) % 4], twin->sizes.tables);
    bool has_room = false;
    for (int table = lookup->provider + 1; table <= twin->sizes.tables; table++)
        has_room |= entry_of(twin, lookup, table)->useful == 0;
    for (int table = start; table <= twin->sizes.tables; table++) {
        if (!has_room || entry_of(twin, lookup, table)->useful == 0) {
            *entry_of(twin, lookup, table) = (Entry){lookup->tag[table], lookup->taken - 1, 0};
            return;
        }
    }
}

static void learn(Twin *twin, const Lookup *lookup) {
    bool provider_guess = lookup->counter >= 0;
    bool both_wrong = lookup->guess != lookup->taken && provider_guess != lookup->taken;
    if (!twin->is_trial && both_wrong && lookup->provider < twin->sizes.tables)
        allocate_entry(twin, lookup);
    train(twin, lookup, lookup->provider);
    if (!lookup->provider)
        return;
    if ((lookup->counter == 0 || lookup->counter == -1) && provider_guess != lookup->alternate_guess)
        step(twin, &twin->trust, lookup->alternate_guess == lookup->taken, -8, 7);
    Entry *provider = entry_of(twin, lookup, lookup->provider);
    if (!provider->useful)
        train(twin, lookup, lookup->alternate);
    if (lookup->guess != lookup->alternate_guess)
        step(twin, &provider->useful, lookup->guess == lookup->taken, 0, 3);
}

/* Writes for each conditional branch whether it is mispredicted. There is room for a history before `branches`. */
static void run_twin(Twin *twin, const Uop *branches, size_t count, size_t delay, bool *is_wrong) {
    Lookup in_flight[TRAINING_SLOTS];
    uint64_t clock = 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_conditional(&branches[i]))
            continue;
        Lookup *lookup = &in_flight[++clock % TRAINING_SLOTS];
        *lookup = look_up(twin, &branches[i]);
        is_wrong[i] = lookup->guess != lookup->taken;
        twin->is_trial = true;
        twin->would_change = false;
        learn(twin, lookup);
        lookup->is_silent = !twin->would_change;
        twin->is_trial = false;
        if (clock <= delay || in_flight[(clock - delay) % TRAINING_SLOTS].is_silent)
            continue;
        if (clock >= twin->next_ageing) {
            for (Setting entry = 0; entry < (twin->sizes.tables + 1) * twin->sizes.entries; entry++)
                twin->entries[entry].useful /= 2;
            twin->next_ageing = clock + (1 << 18);
        }
        learn(twin, &in_flight[(clock - delay) % TRAINING_SLOTS]);
    }
}

static void predict_naively(const char *settings, const Path *path, bool *is_wrong) {
    BranchConfig config = branch_config_of(settings);
    direction_predictor_size(&tage_predictor, &config.sizes);
    Twin *twin = allocate_aligned(1, sizeof *twin);
    twin->sizes = config.sizes;
    tage_tables_init(&twin->constants, &config);
    twin->entries = allocate((config.sizes.tables + 1) * config.sizes.entries, sizeof(Entry));
    twin->direction = allocate(config.sizes.base_entries, sizeof(int));
    twin->weak_bit = allocate(config.sizes.base_entries, sizeof(int));
    twin->most = (1 << (config.sizes.counter_bits - 1)) - 1;
    twin->next_ageing = 1 << 17;
    Uop *padded = allocate(MAX_BRANCH_HISTORY + path->count, sizeof(Uop));
    memcpy(&padded[MAX_BRANCH_HISTORY], path->items, path->count * sizeof(Uop));
    run_twin(twin, &padded[MAX_BRANCH_HISTORY], path->count, config.update_delay, is_wrong);
    free(padded);
    tage_tables_free(&twin->constants);
    free(twin->entries);
    free(twin->direction);
    free(twin->weak_bit);
    free(twin);
}

static void compare(const char *sizes, size_t count, unsigned sites) {
    char *settings = format_text("decode_predicts=true %s", sizes); /* so that only wrong directions reach execute */
    Path path = random_path(count + sites, count, sites);
    bool *is_wrong = allocate(count, sizeof *is_wrong);
    uint8_t *redirects = allocate(count, 1);
    predict_naively(settings, &path, is_wrong);
    BranchUnit *unit = branch_unit_of(settings);
    BranchCounts counts = run_path(unit, &path, 333, redirects).counts;
    assert_in_range(counts.direction_misses, 100, counts.conditional / 2);
    for (size_t i = 0; i < count; i++)
        if (is_conditional(&path.items[i]) && is_wrong[i] != (redirects[i] == REDIRECT_EXECUTE))
            fail_msg("%s: differs at branch %zu", sizes, i);
    branch_unit_free(unit);
    free(redirects);
    free(is_wrong);
    free(path.items);
    free(settings);
}

TEST(the_default_matches_its_twin) {
    compare("", 30000, 40);
    compare("", 30000, 700);
    compare("update_delay=2", 30000, 60);
}

TEST(odd_sizes_match_their_twins) {
    compare("entries=97 tables=12 history=300 base_entries=51 counter_bits=2 update_delay=19", 10000, 50);
    compare("entries=32768 tables=30 history=200 min_tag_bits=2 tag_bits=15 counter_bits=8", 4000, 20);
    compare("entries=8 tables=1 history=4096 tag_bits=4 update_delay=255", 5000, 10);
}

TEST(usefulness_ages_as_in_the_twin) {
    compare("entries=32 tables=3 history=20", 700000, 100);
}

TEST(the_default_lengths_are_geometric) {
    const unsigned lengths[] = {5, 9, 15, 25, 44, 76, 130};
    for (unsigned step = 0; step < COUNT_OF(lengths); step++)
        assert_int_equal(geometric_length(&tage_predictor.defaults, step, COUNT_OF(lengths)), lengths[step]);
}

TEST(every_tag_polynomial_is_primitive) {
    HistoryHash *hash = allocate_aligned(1, sizeof *hash);
    for (unsigned bits = 2; bits <= 15; bits++) {
        history_hash_set_tag(hash, 0, 1, bits);
        unsigned order = 1;
        for (unsigned power = 2; power != 1; order++)
            power = 2 * power ^ (power >> (bits - 1) ? hash->groups[0].modulus[0] : 0);
        assert_int_equal(order, (1U << bits) - 1);
    }
    free(hash);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_matches_its_twin),      cmocka_unit_test(odd_sizes_match_their_twins),
        cmocka_unit_test(usefulness_ages_as_in_the_twin),    cmocka_unit_test(the_default_lengths_are_geometric),
        cmocka_unit_test(every_tag_polynomial_is_primitive),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
