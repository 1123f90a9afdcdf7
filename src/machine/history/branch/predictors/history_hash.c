#include "machine/history/branch/predictors/history_hash.h"

#include "base/hash.h"
#include "base/system/host.h"
#include "machine/history/branch/tables.h"

#include <math.h>
#include <string.h>

typedef int16_t SignedLanes __attribute__((vector_size(sizeof(HashLanes))));

enum { WINDOW = 16 };

/* By degree. */
static const uint16_t PRIMITIVE_POLYNOMIALS[] = {
    [2] = 0x7, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003,
};

bool history_hash_check(const BranchConfig *config, Error *error) {
    const PredictorSizes *sizes = &config->sizes;
    if (sizes->entries > MAX_HASHED_ENTRIES)
        return FAIL(error, "branch.entries is %d; each table of %s has at most %d", (int)sizes->entries,
                    config->predictor, MAX_HASHED_ENTRIES);
    if (sizes->counter_bits < 2)
        return FAIL(error, "branch.counter_bits is 1; the signed counters of %s need at least 2", config->predictor);
    return true;
}

unsigned geometric_length(const PredictorSizes *sizes, unsigned step, unsigned steps) {
    if (step + 1 == steps || sizes->history <= sizes->min_history)
        return sizes->history;
    double growth = (double)sizes->history / (double)sizes->min_history;
    return lround((double)sizes->min_history * pow(growth, (double)step / (steps - 1)));
}

void history_hash_init(HistoryHash *hash, const BranchConfig *config) {
    hash->entries = config->sizes.entries;
    hash->upper_pc_scramble = config->hashes_upper_pc ? UPPER_PC_SCRAMBLE : 0;
    hash->has_avx2 = host_vectors() >= VECTORS_AVX2;
}

static HashGroup *set_lane(HistoryHash *hash, unsigned lane, unsigned history, unsigned modulus) {
    hash->group_count = max_u64(hash->group_count, lane / HASH_LANES + 1);
    hash->longest = max_u64(hash->longest, history);
    unsigned bits = log2_floor(modulus);
    unsigned power = 1;
    for (unsigned i = 0; i < history; i++)
        power = 2 * power ^ (power >> (bits - 1) ? modulus : 0);
    HashGroup *group = &hash->groups[lane / HASH_LANES];
    lane %= HASH_LANES;
    group->lengths[lane] = history;
    group->below_top[lane] = low_bits(bits - 1);
    group->modulus[lane] = modulus;
    group->exit[lane] = power;
    group->mask[lane] = low_bits(bits);
    group->last[lane] = low_bits(bits);
    return group;
}

static unsigned index_width(const HistoryHash *hash) {
    return max_u64(index_bits(hash->entries), 1);
}

void history_hash_set_index(HistoryHash *hash, unsigned lane, unsigned history, unsigned path) {
    HashGroup *group = set_lane(hash, lane, history, (1U << index_width(hash)) + 1);
    /* Different for each table, so that two branches which collide in one do not in the next. */
    group->scramble[lane % HASH_LANES] = hash_mix(lane + 1) | 1;
    group->path_mask[lane % HASH_LANES] = low_bits(min_u64(path, history));
    group->last[lane % HASH_LANES] = hash->entries - 1;
}

void history_hash_set_tag(HistoryHash *hash, unsigned lane, unsigned history, unsigned bits) {
    set_lane(hash, lane, history, PRIMITIVE_POLYNOMIALS[bits]);
}

/* Each lane gets the outcomes that enter and leave its history over `count` branches, at most WINDOW, at one go. */
ALWAYS_INLINE void hash_window(const HistoryHash *hash, HashGroup *group, const Branches *branches, size_t first,
                               unsigned count) {
    const uint32_t *after = &hash->past[hash->longest + first + count];
    HashLanes entering = ((HashLanes){0} + (uint16_t)*after) << (WINDOW - count);
    HashLanes leaving = {0};
#pragma GCC unroll 16
    for (unsigned lane = 0; lane < HASH_LANES; lane++)
        leaving[lane] = *(after - group->lengths[lane]);
    leaving <<= WINDOW - count;
    unsigned width = index_width(hash);
    uint16_t upper_pc[WINDOW];
    for (size_t i = 0; i < WINDOW; i++)
        upper_pc[i] = (uint16_t)(branches->pc[first + i] >> width) * hash->upper_pc_scramble;
    int spare_bits = WINDOW - (int)width;
    HashLanes remainder = group->remainder;
    for (size_t i = first; i < first + count; i++, entering += entering, leaving += leaving) {
        HashLanes scrambled = ((group->path_mask & branches->path[i]) ^ upper_pc[i - first]) * group->scramble;
        group->hashes[i] = (remainder ^ (uint16_t)branches->pc[i] ^ scrambled >> spare_bits) & group->mask;
        HashLanes overflows = (HashLanes)((SignedLanes)(group->below_top - remainder) >> 15);
        HashLanes changes = entering >> 15 ^ ((HashLanes)((SignedLanes)leaving >> 15) & group->exit);
        remainder = ((remainder + remainder) ^ changes) ^ (overflows & group->modulus);
    }
    group->remainder = remainder;
}

/* In a table whose size is no power of two, an index past the end wraps round. */
ALWAYS_INLINE void wrap_indices(HashGroup *group, size_t count) {
    for (size_t i = 0; i < count; i++)
        group->hashes[i] -= (group->last + 1) & (HashLanes)((SignedLanes)(group->last - group->hashes[i]) >> 15);
}

ALWAYS_INLINE void hash_groups(HistoryHash *hash, const Branches *branches) {
    for (HashGroup *group = hash->groups; group < hash->groups + hash->group_count; group++) {
        for (size_t first = 0; first < branches->count; first += WINDOW)
            hash_window(hash, group, branches, first, min_u64(branches->count - first, WINDOW));
        if (hash->entries != 1U << index_width(hash))
            wrap_indices(group, branches->count);
    }
}

WITH_AVX2 static void hash_groups_avx2(HistoryHash *hash, const Branches *branches) {
    hash_groups(hash, branches);
}

void history_hash_run(HistoryHash *hash, const Branches *branches) {
    memcpy(&hash->past[hash->longest], branches->outcomes, (branches->count + 1) * sizeof *hash->past);
    if (hash->has_avx2)
        hash_groups_avx2(hash, branches);
    else
        hash_groups(hash, branches);
    memmove(hash->past, &hash->past[branches->count], hash->longest * sizeof *hash->past);
}
