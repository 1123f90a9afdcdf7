/* A two-level local predictor and a global one, with the global history choosing between them, as in the Alpha 21264
 * (Kessler, IEEE Micro 1999). */
#include "machine/history/branch/predictors/local_history.h"

typedef struct {
    uint8_t *local, *global, *choice;
    bool local_guess, global_guess, taken, conditional;
} TournamentUpdate;

typedef struct {
    DelayedTraining training;
    ShortHistory history;
    LocalHistories local_histories;
    SaturatingCounters local, global, choice;
    TournamentUpdate notes[TRAINING_SLOTS];
} Tournament;

static void *create(const BranchConfig *config, Error *error) {
    const PredictorSizes *sizes = &config->sizes;
    Setting choices = sizes->choice_entries == SETTING_AUTO ? sizes->entries : sizes->choice_entries;
    ShortHistory history;
    if (!short_history_init(&history, config, (Setting)max_u64(sizes->entries, choices), error))
        return NULL;
    Tournament *self = allocate(1, sizeof *self);
    self->training = training_new(config);
    self->history = history;
    self->local_histories = local_histories_new(sizes);
    self->local = counters_new(1 << sizes->local_history, sizes);
    self->global = counters_new(sizes->entries, sizes);
    self->choice = counters_new(choices, sizes);
    return self;
}

static void destroy(void *state) {
    Tournament *self = state;
    free(self->local_histories.outcomes);
    free(self->local.values);
    free(self->global.values);
    free(self->choice.values);
    free(self);
}

ALWAYS_INLINE bool predict(void *state, unsigned slot, Branch branch) {
    Tournament *self = state;
    uint64_t history = short_history_key(&self->history);
    TournamentUpdate note = {
        .local = &self->local.values[local_history_advance(&self->local_histories, branch)],
        .global = counter_at(&self->global, history),
        .choice = counter_at(&self->choice, history),
        .taken = branch.taken,
        .conditional = branch.conditional,
    };
    note.local_guess = counter_says_taken(&self->local, note.local);
    note.global_guess = counter_says_taken(&self->global, note.global);
    self->notes[slot] = note;
    short_history_add(&self->history, branch.taken);
    return counter_says_taken(&self->choice, note.choice) ? note.global_guess : note.local_guess;
}

ALWAYS_INLINE void train(void *state, unsigned slot) {
    Tournament *self = state;
    TournamentUpdate note = self->notes[slot];
    counter_train(&self->global, note.global, note.taken);
    if (!note.conditional)
        return;
    counter_train(&self->local, note.local, note.taken);
    if (note.local_guess != note.global_guess)
        counter_train(&self->choice, note.choice, note.global_guess == note.taken);
}

static void run(void *state, Branches *branches) {
    run_predictor(&((Tournament *)state)->training, state, branches, predict, train);
}

static void list_tables(void *state, LearntTables *tables) {
    Tournament *self = state;
    counters_list(&self->local, tables);
    counters_list(&self->global, tables);
    counters_list(&self->choice, tables);
}

const DirectionPredictor tournament_predictor = {
    "tournament",
    {.entries = 8192, .counter_bits = 2, .local_entries = 2048, .local_history = 11},
    create,
    destroy,
    run,
    list_tables,
    {HISTORY_SHORT, offsetof(Tournament, history)},
};
