/* The tables of TAGE (Seznec and Michaud, JILP 2006), shared by tage and tage-sc-l. Table 0 is the untagged base, and
 * each later one hashes a longer history. The longest that matches is the provider; the next is the alternate. */
#pragma once

#include "base/math/random.h"
#include "machine/history/branch/predictors/history_hash.h"
#include "machine/history/branch/tables.h"
#include "machine/history/branch/training.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum {
    TAGE_MOST_USEFUL = 3,
    TAGE_SHARING_HYSTERESIS = 4, /* neighbours in the base table that have one low bit between them */
    TAGE_GROUP = HASH_LANES / 2, /* tables in a vector of hashes: their indices, then their tags */
    TAGE_MOST_GROUPS = MAX_PREDICTOR_TABLES / TAGE_GROUP + 1,
    /* Tables lie a constant way apart, which spares an addition for each; what is not used is never touched. The
     * odd part spreads them over the sets of the host's cache. */
    TAGE_STRIDE = MAX_HASHED_ENTRIES + 528,
};

typedef struct {
    uint16_t tag;
    int8_t counter; /* taken from zero up */
    uint8_t useful;
} TageEntry;

typedef struct {
    HistoryHash hash;
    TageEntry (*entries)[TAGE_STRIDE]; /* table 0 has one, which stands for the current branch's base counter */
    uint8_t *base_direction;
    uint8_t *base_hysteresis;
    uint32_t base_entries;
    unsigned tables; /* tagged ones */
    unsigned groups;
    uint32_t in_use; /* a bit for each tagged table */
    int most;        /* of a counter; the least is its complement */
    int8_t base_as_counter[4];
    /* By the provider's usefulness, how right the alternate must be for neither to have anything to learn. */
    int8_t settled_alternate[TAGE_MOST_USEFUL + 1];
    int trust_alternate; /* from zero up, the alternate overrules a weak provider */
    uint64_t clock;      /* branches predicted */
    uint64_t next_ageing;
    Random random;
} TageTables;

typedef struct {
    TageEntry *provider, *alternate;
    uint32_t base;
    uint8_t provider_table, alternate_table;
} TageMatch;

typedef struct {
    TageMatch match;
    int8_t counter; /* the provider's */
    bool alternate_guess, guess, taken;
    uint16_t hashes[TAGE_MOST_GROUPS * HASH_LANES];
} TageNote;

/* Starts zeroed. */
void tage_tables_init(TageTables *tage, const BranchConfig *config);
void tage_tables_free(TageTables *tage);
void tage_tables_list(TageTables *tage, LearntTables *tables);
/* Makes the guess, and keeps all that tage_learn needs. */
void tage_note(const TageTables *tage, Branch branch, TageMatch match, TageNote *note);
void tage_learn(TageTables *tage, const TageNote *note);

static inline unsigned tage_index_lane(unsigned table) {
    return table / TAGE_GROUP * HASH_LANES + table % TAGE_GROUP;
}

static inline unsigned tage_base_count(const TageTables *tage, uint32_t base) {
    return 2 * tage->base_direction[base] + tage->base_hysteresis[base / TAGE_SHARING_HYSTERESIS];
}

/* A bit for each table of a group whose tag matches. */
ALWAYS_INLINE uint32_t tage_group_matches(TageEntry (*tables)[TAGE_STRIDE], const uint16_t *hashes) {
    uint16_t found __attribute__((vector_size(TAGE_GROUP * sizeof(uint16_t)))) = {0};
#pragma GCC unroll 8
    for (unsigned table = 0; table < TAGE_GROUP; table++)
        found[table] = tables[table][hashes[table]].tag;
#ifdef __SSE2__
    __m128i equal = _mm_cmpeq_epi16((__m128i)found, _mm_load_si128((const __m128i *)&hashes[TAGE_GROUP]));
    return _mm_movemask_epi8(_mm_packs_epi16(equal, _mm_setzero_si128()));
#else
    uint32_t matches = 0;
    for (unsigned table = 0; table < TAGE_GROUP; table++)
        matches |= (uint32_t)(found[table] == hashes[TAGE_GROUP + table]) << table;
    return matches;
#endif
}

/* `groups` is tage->groups, as a constant where the caller can. */
ALWAYS_INLINE TageMatch tage_match(TageTables *tage, unsigned groups, Branch branch) {
    TageEntry(*entries)[TAGE_STRIDE] = tage->entries;
    const HistoryHash *hash = &tage->hash;
    uint32_t matches = 0;
    for (unsigned group = 0; group < groups; group++)
        matches |= tage_group_matches(&entries[group * TAGE_GROUP], hashed(hash, branch.position, group * HASH_LANES))
                   << group * TAGE_GROUP;
    matches &= tage->in_use;
    unsigned provider = log2_floor(matches | 1);
    unsigned alternate = log2_floor((matches ^ 1U << provider) | 1);
    uint32_t base = table_slot(branch.pc, tage->base_entries);
    entries[0][0].counter = tage->base_as_counter[tage_base_count(tage, base)];
    tage->clock++;
    const uint16_t *first_group = hashed(hash, branch.position, 0);
    unsigned provider_index =
        groups == 1 ? first_group[provider] : *hashed(hash, branch.position, tage_index_lane(provider));
    unsigned alternate_index =
        groups == 1 ? first_group[alternate] : *hashed(hash, branch.position, tage_index_lane(alternate));
    return (TageMatch){&entries[provider][provider_index], &entries[alternate][alternate_index], base, provider,
                       alternate};
}

/* Whether the guess is right, and tage_learn would change no entry. */
ALWAYS_INLINE bool tage_is_settled(const TageTables *tage, TageMatch match, bool taken) {
    int toward_outcome = taken - 1; /* xor with this makes a counter's value its strength in the right direction */
    return ((match.provider->counter ^ toward_outcome) == tage->most) &
           ((match.alternate->counter ^ toward_outcome) >= tage->settled_alternate[match.provider->useful]);
}
