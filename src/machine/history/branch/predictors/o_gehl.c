/* O-GEHL (Seznec, ISCA 2005): a sum of short counters indexed by a geometric series of histories. While the last table
 * sees little aliasing, tables 2, 4, 6... change to the longest lengths of the series. The default makes 8 KiB. */
#include "machine/history/branch/predictors/history_hash.h"
#include "machine/history/branch/predictors/weights.h"
#include "machine/history/branch/training.h"

enum { PATIENCE = 64, MOST_CALM = 255, ALIAS_COST = 4 };

typedef struct {
    Vote vote;
    bool pc_bit, taken;
} GehlUpdate;

typedef struct {
    HistoryHash hash; /* the tables' short histories, then the long ones */
    Weights weights;
    bool *owners; /* for each entry of the last table, an address bit of the branch that last trained it */
    int calm;
    bool uses_long_histories;
    DelayedTraining training;
    GehlUpdate notes[TRAINING_SLOTS];
} Gehl;

static unsigned changing_tables(unsigned tables) {
    return tables < 2 ? 0 : (tables - 2) / 2;
}

static void *create(const BranchConfig *config, Error *error) {
    if (!history_hash_check(config, error))
        return NULL;
    const PredictorSizes *sizes = &config->sizes;
    Gehl *self = allocate_aligned(1, sizeof *self);
    history_hash_init(&self->hash, config);
    history_hash_set_index(&self->hash, 0, 0, 0);
    unsigned steps = sizes->tables - 1 + changing_tables(sizes->tables);
    for (unsigned step = 0; step < steps; step++)
        history_hash_set_index(&self->hash, step + 1, geometric_length(sizes, step, steps), MAX_HASHED_PATH);
    self->weights = weights_new(sizes->tables, sizes->entries, sizes->counter_bits, (int)sizes->tables, PATIENCE);
    self->owners = allocate(sizes->entries, sizeof *self->owners);
    self->training = training_new(config);
    return self;
}

static void destroy(void *state) {
    Gehl *self = state;
    free(self->weights.values);
    free(self->owners);
    free(self);
}

ALWAYS_INLINE bool predict(void *state, unsigned slot, Branch branch) {
    Gehl *self = state;
    GehlUpdate *note = &self->notes[slot];
    unsigned tables = self->weights.tables;
    for (unsigned table = 0; table < tables; table++)
        note->vote.indices[table] = *hashed(&self->hash, branch.position, table);
    for (unsigned i = 0; self->uses_long_histories && i < changing_tables(tables); i++)
        note->vote.indices[2 * i + 2] = *hashed(&self->hash, branch.position, tables + i);
    note->vote.sum = weights_sum(&self->weights, &note->vote) + (int)tables / 2;
    note->pc_bit = branch.pc & 1;
    note->taken = branch.taken;
    return note->vote.sum >= 0;
}

static void fit_history_lengths(Gehl *self, const GehlUpdate *note) {
    bool *owner = &self->owners[note->vote.indices[self->weights.tables - 1]];
    self->calm += *owner == note->pc_bit ? 1 : -ALIAS_COST;
    *owner = note->pc_bit;
    if (abs(self->calm) < MOST_CALM)
        return;
    self->uses_long_histories = self->calm > 0;
    self->calm = self->calm > 0 ? MOST_CALM : -MOST_CALM;
}

ALWAYS_INLINE void train(void *state, unsigned slot) {
    Gehl *self = state;
    const GehlUpdate *note = &self->notes[slot];
    if (weights_train(&self->weights, &note->vote, note->vote.sum >= 0, note->taken))
        fit_history_lengths(self, note);
}

static void run(void *state, Branches *branches) {
    Gehl *self = state;
    history_hash_run(&self->hash, branches);
    run_predictor(&self->training, self, branches, predict, train);
}

static void list_tables(void *state, LearntTables *tables) {
    Gehl *self = state;
    weights_list(&self->weights, tables);
    learnt_add(tables, &self->uses_long_histories, sizeof self->uses_long_histories);
}

const DirectionPredictor o_gehl_predictor = {
    .name = "o-gehl",
    .defaults = {.entries = 2048, .counter_bits = 4, .history = 200, .min_history = 3, .tables = 8},
    .create = create,
    .destroy = destroy,
    .run = run,
    .list_tables = list_tables,
    .history = {HISTORY_HASHED, offsetof(Gehl, hash)},
};
