/* The hashed perceptron (Tarjan and Skadron, TACO 2005): a bias for the branch, plus a weight for each of a geometric
 * series of histories. The default sizes are ChampSim's, which make 64 KiB. */
#include "machine/history/branch/predictors/history_hash.h"
#include "machine/history/branch/predictors/weights.h"
#include "machine/history/branch/training.h"

enum { FIRST_THRESHOLD = 10, PATIENCE = 18 };

typedef struct {
    Vote vote;
    bool taken;
} PerceptronUpdate;

typedef struct {
    HistoryHash hash;
    Weights weights;
    DelayedTraining training;
    PerceptronUpdate notes[TRAINING_SLOTS];
} Perceptron;

static void *create(const BranchConfig *config, Error *error) {
    if (!history_hash_check(config, error))
        return NULL;
    const PredictorSizes *sizes = &config->sizes;
    Perceptron *self = allocate_aligned(1, sizeof *self);
    history_hash_init(&self->hash, config);
    history_hash_set_index(&self->hash, 0, 0, 0);
    for (unsigned step = 0; step + 1 < sizes->tables; step++)
        history_hash_set_index(&self->hash, step + 1, geometric_length(sizes, step, sizes->tables - 1), 0);
    self->weights = weights_new(sizes->tables, sizes->entries, sizes->counter_bits, FIRST_THRESHOLD, PATIENCE);
    self->training = training_new(config);
    return self;
}

static void destroy(void *state) {
    Perceptron *self = state;
    free(self->weights.values);
    free(self);
}

ALWAYS_INLINE bool predict(void *state, unsigned slot, Branch branch) {
    Perceptron *self = state;
    PerceptronUpdate *note = &self->notes[slot];
    for (unsigned table = 0; table < self->weights.tables; table++)
        note->vote.indices[table] = *hashed(&self->hash, branch.position, table);
    note->vote.sum = weights_sum(&self->weights, &note->vote);
    note->taken = branch.taken;
    return note->vote.sum > 0;
}

ALWAYS_INLINE void train(void *state, unsigned slot) {
    Perceptron *self = state;
    const PerceptronUpdate *note = &self->notes[slot];
    weights_train(&self->weights, &note->vote, note->vote.sum > 0, note->taken);
}

static void run(void *state, Branches *branches) {
    Perceptron *self = state;
    history_hash_run(&self->hash, branches);
    run_predictor(&self->training, self, branches, predict, train);
}

static void list_tables(void *state, LearntTables *tables) {
    Perceptron *self = state;
    weights_list(&self->weights, tables);
}

const DirectionPredictor perceptron_predictor = {
    .name = "perceptron",
    .defaults = {.entries = 4096, .counter_bits = 8, .history = 232, .min_history = 3, .tables = 16},
    .create = create,
    .destroy = destroy,
    .run = run,
    .list_tables = list_tables,
    .history = {HISTORY_HASHED, offsetof(Perceptron, hash)},
};
