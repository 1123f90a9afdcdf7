/* A counter for each branch address (Smith, ISCA 1981). */
#include "machine/history/branch/tables.h"
#include "machine/history/branch/training.h"

typedef struct {
    DelayedTraining training;
    SaturatingCounters counters;
    CounterNote notes[TRAINING_SLOTS];
} Bimodal;

static void *create(const BranchConfig *config, Error *error) {
    (void)error;
    Bimodal *self = allocate(1, sizeof *self);
    self->training = training_new(config);
    self->counters = counters_new(config->sizes.entries, &config->sizes);
    return self;
}

static void destroy(void *state) {
    Bimodal *self = state;
    free(self->counters.values);
    free(self);
}

ALWAYS_INLINE bool predict(void *state, unsigned slot, Branch branch) {
    Bimodal *self = state;
    uint8_t *counter = counter_at(&self->counters, branch.pc);
    self->notes[slot] = (CounterNote){counter, branch.taken};
    return counter_says_taken(&self->counters, counter);
}

ALWAYS_INLINE void train(void *state, unsigned slot) {
    Bimodal *self = state;
    counter_train(&self->counters, self->notes[slot].counter, self->notes[slot].taken);
}

static void run(void *state, Branches *branches) {
    run_predictor(&((Bimodal *)state)->training, state, branches, predict, train);
}

static void list_tables(void *state, LearntTables *tables) {
    Bimodal *self = state;
    counters_list(&self->counters, tables);
}

const DirectionPredictor bimodal_predictor = {
    "bimodal", {.entries = 4096, .counter_bits = 2}, create, destroy, run, list_tables, {0}};
