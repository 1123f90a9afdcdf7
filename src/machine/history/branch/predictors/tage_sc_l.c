/* TAGE, a statistical corrector and a loop predictor (Seznec, CBP 2014 and 2016). The corrector catches branches that
 * are only biased, or follow their own history, on which TAGE does worse than a plain counter. This has the structure
 * of the championship's predictor and about its 64 KiB, without its bank sharing and inner-loop counters. */
#include "base/system/host.h"
#include "machine/history/branch/predictors/local_history.h"
#include "machine/history/branch/predictors/loop_predictor.h"
#include "machine/history/branch/predictors/tage_tables.h"
#include "machine/history/branch/predictors/weights.h"

static const unsigned GLOBAL_LENGTHS[] = {4, 10, 20, 40};

enum {
    BIAS_TABLES = 2,
    LOCAL_TABLES = 3,
    GLOBAL_TABLES = COUNT_OF(GLOBAL_LENGTHS),
    CORRECTOR_TABLES = BIAS_TABLES + LOCAL_TABLES + GLOBAL_TABLES,
    CORRECTOR_BITS = 6,
    FIRST_THRESHOLD = 2 * CORRECTOR_TABLES,
    PATIENCE = 32,
};

typedef struct {
    TageNote tage;
    Vote vote;
} TageScLUpdate;

typedef struct {
    TageTables tage;
    Weights corrector;
    LocalHistories local_histories;
    LoopPredictor loops;
    DelayedTraining training;
    unsigned first_global_lane; /* the corrector's histories share TAGE's hash */
    TageScLUpdate notes[TRAINING_SLOTS];
} TageScL;

static void *create(const BranchConfig *config, Error *error) {
    if (!history_hash_check(config, error))
        return NULL;
    TageScL *self = allocate_aligned(1, sizeof *self);
    tage_tables_init(&self->tage, config);
    self->first_global_lane = self->tage.groups * HASH_LANES;
    for (unsigned i = 0; i < GLOBAL_TABLES; i++)
        history_hash_set_index(&self->tage.hash, self->first_global_lane + i, GLOBAL_LENGTHS[i], 0);
    self->corrector = weights_new(CORRECTOR_TABLES, config->sizes.entries, CORRECTOR_BITS, FIRST_THRESHOLD, PATIENCE);
    self->local_histories = local_histories_new(&config->sizes);
    self->training = training_new(config);
    return self;
}

static void destroy(void *state) {
    TageScL *self = state;
    tage_tables_free(&self->tage);
    free(self->corrector.values);
    free(self->local_histories.outcomes);
    free(self);
}

ALWAYS_INLINE uint16_t corrector_index(const TageScL *self, Branch branch, uint64_t context) {
    return table_slot(hash_mix(branch.pc << 24 ^ context), self->corrector.entries);
}

ALWAYS_INLINE bool correct(TageScL *self, Branch branch, const TageNote *tage, Vote *vote) {
    uint16_t *index = vote->indices;
    *index++ = corrector_index(self, branch, 2U * (uint8_t)tage->counter + tage->guess);
    *index++ =
        corrector_index(self, branch, 4U * tage->match.provider_table + 2U * tage->alternate_guess + tage->guess);
    uint32_t local = local_history_advance(&self->local_histories, branch);
    for (unsigned i = 0; i < LOCAL_TABLES; i++)
        *index++ = corrector_index(self, branch, local & low_bits(self->local_histories.length >> i));
    for (unsigned i = 0; i < GLOBAL_TABLES; i++)
        *index++ = *hashed(&self->tage.hash, branch.position, self->first_global_lane + i);
    /* TAGE votes too, the louder the surer it is, so that a corrector which has learned nothing agrees with it. */
    int sureness = abs(2 * tage->counter + 1) * FIRST_THRESHOLD / (2 * self->tage.most + 1);
    vote->sum = weights_sum(&self->corrector, vote) + (tage->guess ? sureness : ~sureness);
    return vote->sum >= 0;
}

ALWAYS_INLINE bool predict(TageScL *self, TageScLUpdate *note, Branch branch) {
    tage_note(&self->tage, branch, tage_match(&self->tage, self->tage.groups, branch), &note->tage);
    return loop_overrule(&self->loops, branch, correct(self, branch, &note->tage, &note->vote));
}

ALWAYS_INLINE void train(TageScL *self, const TageScLUpdate *note) {
    weights_train(&self->corrector, &note->vote, note->vote.sum >= 0, note->tage.taken);
    tage_learn(&self->tage, &note->tage);
}

HOT_LOOP static void run_conditional(TageScL *self, Branches *branches) {
    DelayedTraining training = self->training;
    for (size_t i = 0; i < branches->conditional_count; i++) {
        size_t position = branches->conditional[i];
        Branch branch = {branches->pc[position], position, taken_at(branches, position), true};
        branches->is_wrong[position] = predict(self, &self->notes[training.next], branch) != branch.taken;
        if ((uint8_t)(training.next++ - training.oldest) == training.delay)
            train(self, &self->notes[training.oldest++]);
    }
    self->training = training;
}

static void run(void *state, Branches *branches) {
    TageScL *self = state;
    history_hash_run(&self->tage.hash, branches);
    run_conditional(self, branches);
}

static void list_tables(void *state, LearntTables *tables) {
    TageScL *self = state;
    tage_tables_list(&self->tage, tables);
    weights_list(&self->corrector, tables);
}

const DirectionPredictor tage_sc_l_predictor = {
    .name = "tage-sc-l",
    .defaults = {.entries = 2048,
                 .counter_bits = 3,
                 .history = 1000,
                 .min_history = 6,
                 .tables = 11,
                 .tag_bits = 15,
                 .min_tag_bits = 9,
                 .base_entries = 16384,
                 .local_entries = 256,
                 .local_history = 16},
    .create = create,
    .destroy = destroy,
    .run = run,
    .list_tables = list_tables,
    .history = {HISTORY_HASHED, offsetof(TageScL, tage.hash)},
};
