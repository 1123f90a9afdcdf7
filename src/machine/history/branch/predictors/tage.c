/* TAGE alone. The default sizes are gem5's, which make about 8 KiB. */
#include "machine/history/branch/predictors/tage_tables.h"

typedef struct {
    TageTables tables;
    DelayedTraining training;
    uint64_t due[TRAINING_SLOTS]; /* the clock at which each note is learned from */
    uint64_t next_due;            /* the oldest note's; UINT64_MAX if none is waiting */
    TageNote notes[TRAINING_SLOTS];
} Tage;

static void *create(const BranchConfig *config, Error *error) {
    if (!history_hash_check(config, error))
        return NULL;
    Tage *self = allocate_aligned(1, sizeof *self);
    tage_tables_init(&self->tables, config);
    self->training = training_new(config);
    self->next_due = UINT64_MAX;
    return self;
}

static void destroy(void *state) {
    tage_tables_free(&((Tage *)state)->tables);
    free(state);
}

static void learn_oldest(Tage *self) {
    DelayedTraining *training = &self->training;
    tage_learn(&self->tables, &self->notes[training->oldest++]);
    self->next_due = training->oldest == training->next ? UINT64_MAX : self->due[training->oldest];
}

ALWAYS_INLINE bool predict_unsettled(Tage *self, Branch branch, TageMatch match) {
    unsigned slot = self->training.next++;
    tage_note(&self->tables, branch, match, &self->notes[slot]);
    self->due[slot] = self->tables.clock + self->training.delay;
    self->next_due = min_u64(self->next_due, self->due[slot]);
    return self->notes[slot].guess;
}

/* Most branches find entries that have nothing to learn, and write nothing back, as in hardware. */
ALWAYS_INLINE void run_groups(Tage *self, Branches *branches, unsigned groups) {
    TageTables *tables = &self->tables;
    for (size_t i = 0; i < branches->conditional_count; i++) {
        size_t position = branches->conditional[i];
        Branch branch = {branches->pc[position], position, taken_at(branches, position), true};
        TageMatch match = tage_match(tables, groups, branch);
        if (UNLIKELY(!tage_is_settled(tables, match, branch.taken)))
            branches->is_wrong[position] = predict_unsettled(self, branch, match) != branch.taken;
        if (UNLIKELY(tables->clock == self->next_due))
            learn_oldest(self);
    }
}

WITH_AVX2 static void run_one_group_avx2(Tage *self, Branches *branches) {
    run_groups(self, branches, 1);
}

static void run(void *state, Branches *branches) {
    Tage *self = state;
    history_hash_run(&self->tables.hash, branches);
    if (self->tables.groups == 1 && self->tables.hash.has_avx2)
        run_one_group_avx2(self, branches);
    else
        run_groups(self, branches, self->tables.groups);
}

static void list_tables(void *state, LearntTables *tables) {
    Tage *self = state;
    tage_tables_list(&self->tables, tables);
}

const DirectionPredictor tage_predictor = {
    .name = "tage",
    .defaults = {.entries = 512,
                 .counter_bits = 3,
                 .history = 130,
                 .min_history = 5,
                 .tables = 7,
                 .tag_bits = 12,
                 .min_tag_bits = 9,
                 .base_entries = 8192},
    .create = create,
    .destroy = destroy,
    .run = run,
    .list_tables = list_tables,
    .history = {HISTORY_HASHED, offsetof(Tage, tables.hash)},
};
