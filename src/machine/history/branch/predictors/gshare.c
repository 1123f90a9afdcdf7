/* Counters indexed by the branch's address xor the global history (McFarling, WRL TN-36, 1993). */
#include "machine/history/branch/tables.h"
#include "machine/history/branch/training.h"

typedef struct {
    DelayedTraining training;
    ShortHistory history;
    SaturatingCounters counters;
    CounterNote notes[TRAINING_SLOTS];
} Gshare;

static void *create(const BranchConfig *config, Error *error) {
    ShortHistory history;
    if (!short_history_init(&history, config, config->sizes.entries, error))
        return NULL;
    Gshare *self = allocate(1, sizeof *self);
    self->training = training_new(config);
    self->history = history;
    self->counters = counters_new(config->sizes.entries, &config->sizes);
    return self;
}

static void destroy(void *state) {
    Gshare *self = state;
    free(self->counters.values);
    free(self);
}

ALWAYS_INLINE bool predict(void *state, unsigned slot, Branch branch) {
    Gshare *self = state;
    unsigned width = self->history.width;
    uint64_t folded_pc = (branch.pc ^ branch.pc >> width ^ branch.pc >> 2 * width) & low_bits(width);
    uint8_t *counter = counter_at(&self->counters, folded_pc ^ short_history_key(&self->history));
    self->notes[slot] = (CounterNote){counter, branch.taken};
    short_history_add(&self->history, branch.taken);
    return counter_says_taken(&self->counters, counter);
}

ALWAYS_INLINE void train(void *state, unsigned slot) {
    Gshare *self = state;
    counter_train(&self->counters, self->notes[slot].counter, self->notes[slot].taken);
}

static void run(void *state, Branches *branches) {
    run_predictor(&((Gshare *)state)->training, state, branches, predict, train);
}

static void list_tables(void *state, LearntTables *tables) {
    Gshare *self = state;
    counters_list(&self->counters, tables);
}

const DirectionPredictor gshare_predictor = {
    "gshare",    {.entries = 16384, .counter_bits = 2},      create, destroy, run,
    list_tables, {HISTORY_SHORT, offsetof(Gshare, history)},
};
