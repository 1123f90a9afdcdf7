/* Two gshare tables, one for branches that are mostly taken and one for the rest, so that branches which share a
 * counter tend to agree (Lee, Chen and Mudge, MICRO 1997). */
#include "machine/history/branch/tables.h"
#include "machine/history/branch/training.h"

typedef struct {
    uint8_t *choice, *direction;
    bool trains_choice, taken;
} BiModeUpdate;

typedef struct {
    DelayedTraining training;
    ShortHistory history;
    SaturatingCounters choice;
    SaturatingCounters directions[2]; /* by the choice */
    BiModeUpdate notes[TRAINING_SLOTS];
} BiMode;

static void *create(const BranchConfig *config, Error *error) {
    const PredictorSizes *sizes = &config->sizes;
    ShortHistory history;
    if (!short_history_init(&history, config, sizes->entries, error))
        return NULL;
    BiMode *self = allocate(1, sizeof *self);
    self->training = training_new(config);
    self->history = history;
    self->choice = counters_new(sizes->choice_entries == SETTING_AUTO ? sizes->entries : sizes->choice_entries, sizes);
    self->directions[false] = counters_new(sizes->entries, sizes);
    self->directions[true] = counters_new(sizes->entries, sizes);
    return self;
}

static void destroy(void *state) {
    BiMode *self = state;
    free(self->choice.values);
    free(self->directions[false].values);
    free(self->directions[true].values);
    free(self);
}

ALWAYS_INLINE bool predict(void *state, unsigned slot, Branch branch) {
    BiMode *self = state;
    uint8_t *choice = counter_at(&self->choice, branch.pc);
    bool bias = counter_says_taken(&self->choice, choice) | !branch.conditional;
    const SaturatingCounters *directions = &self->directions[bias];
    uint8_t *direction = counter_at(directions, branch.pc ^ short_history_key(&self->history));
    bool guess = counter_says_taken(directions, direction);
    /* A choice that is wrong, but led to the right answer, is left alone. */
    self->notes[slot] =
        (BiModeUpdate){choice, direction, (bias == branch.taken) | (guess != branch.taken), branch.taken};
    short_history_add(&self->history, branch.taken);
    return guess;
}

ALWAYS_INLINE void train(void *state, unsigned slot) {
    BiMode *self = state;
    BiModeUpdate note = self->notes[slot];
    counter_train(&self->directions[false], note.direction, note.taken);
    if (note.trains_choice)
        counter_train(&self->choice, note.choice, note.taken);
}

static void run(void *state, Branches *branches) {
    run_predictor(&((BiMode *)state)->training, state, branches, predict, train);
}

static void list_tables(void *state, LearntTables *tables) {
    BiMode *self = state;
    counters_list(&self->choice, tables);
    counters_list(&self->directions[false], tables);
    counters_list(&self->directions[true], tables);
}

const DirectionPredictor bi_mode_predictor = {
    "bi-mode",   {.entries = 8192, .counter_bits = 2},       create, destroy, run,
    list_tables, {HISTORY_SHORT, offsetof(BiMode, history)},
};
