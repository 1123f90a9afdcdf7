#include "machine/history/branch/predictors/tage_tables.h"

#include <string.h>

enum { MOST_TRUST = 7, AGEING_PERIOD = 1 << 18 };

static bool is_weak(int counter) {
    return counter == 0 || counter == -1;
}

static unsigned tag_bits(const PredictorSizes *sizes, unsigned step) {
    unsigned shortest = min_u64(sizes->min_tag_bits, sizes->tag_bits);
    return sizes->tables == 1 ? sizes->tag_bits : shortest + (sizes->tag_bits - shortest) * step / (sizes->tables - 1);
}

void tage_tables_init(TageTables *tage, const BranchConfig *config) {
    const PredictorSizes *sizes = &config->sizes;
    tage->tables = sizes->tables;
    tage->groups = tage->tables / TAGE_GROUP + 1;
    history_hash_init(&tage->hash, config);
    for (unsigned step = 0; step < tage->tables; step++) {
        unsigned length = geometric_length(sizes, step, tage->tables);
        history_hash_set_index(&tage->hash, tage_index_lane(step + 1), length, MAX_HASHED_PATH);
        history_hash_set_tag(&tage->hash, tage_index_lane(step + 1) + TAGE_GROUP, length, tag_bits(sizes, step));
    }
    tage->in_use = low_bits(tage->tables) << 1;
    tage->entries = allocate(tage->groups * TAGE_GROUP, sizeof *tage->entries);
    tage->base_entries = sizes->base_entries;
    tage->base_direction = allocate(tage->base_entries, 1);
    size_t shared_bits = divide_up(tage->base_entries, TAGE_SHARING_HYSTERESIS);
    tage->base_hysteresis = memset(allocate(shared_bits, 1), 1, shared_bits);
    tage->most = (int)low_bits(sizes->counter_bits - 1);
    memcpy(tage->base_as_counter, (int8_t[]){~tage->most, -1, 0, tage->most}, sizeof tage->base_as_counter);
    memcpy(tage->settled_alternate, (int8_t[]){tage->most, 0, 0, INT8_MIN}, sizeof tage->settled_alternate);
    tage->next_ageing = AGEING_PERIOD / 2;
}

void tage_tables_free(TageTables *tage) {
    free(tage->entries);
    free(tage->base_direction);
    free(tage->base_hysteresis);
}

void tage_tables_list(TageTables *tage, LearntTables *tables) {
    for (unsigned table = 1; table <= tage->tables; table++)
        learnt_add(tables, tage->entries[table], tage->hash.entries * sizeof(TageEntry));
    learnt_add(tables, tage->base_direction, tage->base_entries);
    learnt_add(tables, tage->base_hysteresis, divide_up(tage->base_entries, TAGE_SHARING_HYSTERESIS));
}

void tage_note(const TageTables *tage, Branch branch, TageMatch match, TageNote *note) {
    note->match = match;
    note->counter = match.provider->counter;
    note->alternate_guess = match.alternate->counter >= 0;
    bool is_overruled = is_weak(note->counter) & (tage->trust_alternate >= 0);
    note->guess = is_overruled ? note->alternate_guess : note->counter >= 0;
    note->taken = branch.taken;
    for (unsigned group = 0; group < tage->groups; group++)
        memcpy(&note->hashes[group * HASH_LANES], &tage->hash.groups[group].hashes[branch.position], sizeof(HashLanes));
}

static void age(TageTables *tage) {
    for (unsigned table = 1; table <= tage->tables; table++)
        for (unsigned i = 0; i < tage->hash.entries; i++)
            tage->entries[table][i].useful /= 2;
    tage->next_ageing = tage->clock + AGEING_PERIOD;
}

static TageEntry *candidate(const TageTables *tage, const TageNote *note, unsigned table) {
    return &tage->entries[table][note->hashes[tage_index_lane(table)]];
}

/* Takes an entry of no use in a table above the provider. Starting one or two tables higher at random keeps two
 * branches from evicting each other for ever. */
static void allocate_entry(TageTables *tage, const TageNote *note) {
    uint32_t free_tables = 0;
    for (unsigned table = 1; table <= tage->tables; table++)
        free_tables |= (uint32_t)!candidate(tage, note, table)->useful << table;
    unsigned first = note->match.provider_table + 1;
    uint64_t coins = random_next(&tage->random);
    unsigned start = min_u64(first + (coins & 1) + ((coins & 3) == 3), tage->tables);
    if (!(free_tables >> first))
        free_tables = 1U << start;
    if (!(free_tables >> start))
        return;
    unsigned table = start + __builtin_ctz(free_tables >> start);
    *candidate(tage, note, table) =
        (TageEntry){note->hashes[tage_index_lane(table) + TAGE_GROUP], note->taken ? 0 : -1, 0};
}

static void train_counter(TageTables *tage, const TageNote *note, unsigned table, TageEntry *entry) {
    if (table) {
        entry->counter = count_toward(entry->counter, note->taken, ~tage->most, tage->most);
        return;
    }
    int count = count_toward((int)tage_base_count(tage, note->match.base), note->taken, 0, 3);
    tage->base_direction[note->match.base] = count >> 1;
    tage->base_hysteresis[note->match.base / TAGE_SHARING_HYSTERESIS] = count & 1;
}

void tage_learn(TageTables *tage, const TageNote *note) {
    if (UNLIKELY(tage->clock >= tage->next_ageing))
        age(tage);
    bool provider_guess = note->counter >= 0;
    if (note->guess != note->taken && provider_guess != note->taken && note->match.provider_table < tage->tables)
        allocate_entry(tage, note);
    train_counter(tage, note, note->match.provider_table, note->match.provider);
    if (!note->match.provider_table)
        return;
    if (is_weak(note->counter) && provider_guess != note->alternate_guess)
        tage->trust_alternate =
            count_toward(tage->trust_alternate, note->alternate_guess == note->taken, ~MOST_TRUST, MOST_TRUST);
    if (!note->match.provider->useful)
        train_counter(tage, note, note->match.alternate_table, note->match.alternate);
    if (note->guess != note->alternate_guess)
        note->match.provider->useful =
            count_toward(note->match.provider->useful, note->guess == note->taken, 0, TAGE_MOST_USEFUL);
}
