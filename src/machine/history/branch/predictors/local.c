/* Two levels: a branch's own history picks a counter (Yeh and Patt, ISCA 1992). Where there are more counters than
 * histories to tell apart, the branch's address gives the rest of the index. */
#include "machine/history/branch/predictors/local_history.h"

typedef struct {
    DelayedTraining training;
    LocalHistories histories;
    SaturatingCounters counters;
    CounterNote notes[TRAINING_SLOTS];
} Local;

static void *create(const BranchConfig *config, Error *error) {
    (void)error;
    const PredictorSizes *sizes = &config->sizes;
    Local *self = allocate(1, sizeof *self);
    self->training = training_new(config);
    self->histories = local_histories_new(sizes);
    self->counters = counters_new(sizes->entries == SETTING_AUTO ? 1 << sizes->local_history : sizes->entries, sizes);
    return self;
}

static void destroy(void *state) {
    Local *self = state;
    free(self->histories.outcomes);
    free(self->counters.values);
    free(self);
}

ALWAYS_INLINE bool predict(void *state, unsigned slot, Branch branch) {
    Local *self = state;
    uint32_t history = local_history_advance(&self->histories, branch);
    uint8_t *counter = counter_at(&self->counters, branch.pc << self->histories.length | history);
    /* An unconditional branch has no history of its own to learn from. */
    self->notes[slot] = (CounterNote){branch.conditional ? counter : NULL, branch.taken};
    return counter_says_taken(&self->counters, counter);
}

ALWAYS_INLINE void train(void *state, unsigned slot) {
    Local *self = state;
    if (self->notes[slot].counter)
        counter_train(&self->counters, self->notes[slot].counter, self->notes[slot].taken);
}

static void run(void *state, Branches *branches) {
    run_predictor(&((Local *)state)->training, state, branches, predict, train);
}

static void list_tables(void *state, LearntTables *tables) {
    Local *self = state;
    counters_list(&self->counters, tables);
}

const DirectionPredictor local_predictor = {
    "local", {.counter_bits = 2, .local_entries = 2048, .local_history = 11}, create, destroy, run, list_tables, {0}};
