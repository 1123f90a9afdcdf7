/* Indices and tags for tables that each hash a different length of global history.
 *
 * They depend only on the path that the program took, never on a prediction, so they are worked out ahead for a run
 * of branches, one in each lane of a vector. A lane holds its history as a polynomial over GF(2), modulo another. For
 * an index that is x^bits + 1, which is the usual folding by xor. For a tag it is a primitive polynomial, which with
 * one register does the work of the usual two folds: telling apart histories that share an index. */
#pragma once

#include "machine/history/branch/direction.h"

enum { HASH_LANES = 16, HASH_GROUPS = 5, MAX_HASHED_ENTRIES = 1 << 15, MAX_HASHED_PATH = 16 };

enum { UPPER_PC_SCRAMBLE = 0x4f1b }; /* multiplies the address bits above an index */

/* For a second copy of a hot loop, chosen when HistoryHash.has_avx2. */
#ifdef __x86_64__
#define WITH_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt")))
#else
#define WITH_AVX2
#endif

typedef uint16_t HashLanes __attribute__((vector_size(HASH_LANES * sizeof(uint16_t))));

typedef struct {
    HashLanes remainder;
    HashLanes below_top; /* 2^(bits - 1) - 1 */
    HashLanes modulus;
    HashLanes exit;     /* what the oldest outcome has become when it leaves: x^length */
    HashLanes scramble; /* multiplies the path and the upper address bits; zero in a tag */
    HashLanes path_mask;
    HashLanes mask;
    HashLanes last; /* the greatest value allowed */
    uint16_t lengths[HASH_LANES];
    HashLanes hashes[MAX_BRANCHES];
} HashGroup;

typedef struct {
    HashGroup groups[HASH_GROUPS];
    unsigned group_count;
    unsigned entries;           /* of every table */
    uint16_t upper_pc_scramble; /* zero to leave those bits out */
    bool has_avx2;
    unsigned longest;                                     /* history */
    uint32_t past[MAX_BRANCH_HISTORY + MAX_BRANCHES + 1]; /* Branches.outcomes, after that of `longest` earlier ones */
} HistoryHash;

/* Whether the sizes suit tables that are indexed this way. */
bool history_hash_check(const BranchConfig *config, Error *error);
/* The step'th of `steps` lengths that rise geometrically from branch.min_history to branch.history. */
unsigned geometric_length(const PredictorSizes *sizes, unsigned step, unsigned steps);

/* Starts zeroed. */
void history_hash_init(HistoryHash *hash, const BranchConfig *config);
/* The index also hashes an address bit of each of the last `path` branches, as far as the history goes. */
void history_hash_set_index(HistoryHash *hash, unsigned lane, unsigned history, unsigned path);
/* A tag has 2 to 15 bits. */
void history_hash_set_tag(HistoryHash *hash, unsigned lane, unsigned history, unsigned bits);

void history_hash_run(HistoryHash *hash, const Branches *branches);

/* The lane's value for the branch at this position in the run. Those of the rest of its group follow. */
static inline const uint16_t *hashed(const HistoryHash *hash, size_t position, unsigned lane) {
    return (const uint16_t *)&hash->groups[lane / HASH_LANES].hashes[position] + lane % HASH_LANES;
}
