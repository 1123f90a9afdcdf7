/* When a predictor learns. Histories are brought up to date at once, since a core repairs them after a wrong guess, but
 * tables learn only when a branch commits. A predictor keeps what it needs until then in one of TRAINING_SLOTS notes.
 */
#pragma once

#include "machine/history/branch/direction.h"

enum { TRAINING_SLOTS = MAX_UPDATE_DELAY + 1 };

typedef struct {
    unsigned delay;
    bool trains_unconditional;
    uint8_t oldest; /* slots wrap round with their type */
    uint8_t next;
} DelayedTraining;

_Static_assert(TRAINING_SLOTS == UINT8_MAX + 1, "slots are counted in a byte");

static inline DelayedTraining training_new(const BranchConfig *config) {
    return (DelayedTraining){.delay = config->update_delay,
                             .trains_unconditional = config->unconditional == UNCONDITIONAL_TRAINED};
}

typedef struct {
    uint64_t pc;     /* without its low bits */
    size_t position; /* in the run */
    bool taken;
    bool conditional;
} Branch;

/* Predicts, notes the outcome in the slot, and adds it to the histories. */
typedef bool Predict(void *state, unsigned slot, Branch branch);
typedef void Train(void *state, unsigned slot);

/* The two functions are inlined. */
ALWAYS_INLINE void run_predictor(DelayedTraining *shared, void *state, Branches *branches, Predict *predict,
                                 Train *train) {
    DelayedTraining training = *shared;
    for (size_t i = 0; i < branches->count; i++) {
        Branch branch = {branches->pc[i], i, taken_at(branches, i), is_conditional(branch_uop(branches, i))};
        branches->is_wrong[i] = (predict(state, training.next, branch) != branch.taken) & branch.conditional;
        if (!branch.conditional && !training.trains_unconditional)
            continue;
        if ((uint8_t)(training.next++ - training.oldest) == training.delay)
            train(state, training.oldest++);
    }
    *shared = training;
}
