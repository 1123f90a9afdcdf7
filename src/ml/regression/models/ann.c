/* The models ann and deep: ten networks, each trained on eight of ten folds.
 *
 * A row's held-out prediction is the mean of the two that were not trained on it. One alone errs far more than the
 * committee does, and would overstate its error. */
#include "base/numbers.h"
#include "base/system/parallel.h"
#include "ml/ensemble/training.h"

enum { FOLDS = 10 };

typedef struct {
    Hyperparameters hyperparameters;
    bool uses_logs;
    bool stops_early; /* on one of its two unseen folds */
} FoldedPlan;

typedef struct {
    const FoldedPlan *plan;
    TrainingSet set;
    Member *members;
    size_t folds;
    uint64_t seed;
    double *predictions[2]; /* of each row, by the two members that did not learn from it */
} FoldWork;

static bool fit_member(void *context, size_t fold) {
    const FoldWork *fitting = context;
    size_t rows = fitting->set.examples->rows;
    double *frequencies = allocate(rows, sizeof *frequencies);
    bool *validates = allocate(rows, sizeof *validates);
    bool *tests = allocate(rows, sizeof *tests);
    for (size_t row = 0; row < rows; row++) {
        size_t own = fold_of(row, fitting->folds, fitting->seed);
        tests[row] = own == fold;
        validates[row] = (own + 1) % fitting->folds == fold;
        frequencies[row] = tests[row] || validates[row] ? 0 : fitting->set.frequencies[row];
    }
    Member *member = &fitting->members[fold];
    *member = train_member(&fitting->set, &fitting->plan->hyperparameters, frequencies,
                           fitting->plan->stops_early ? validates : NULL, seed_for(fitting->seed, fold));
    member->share = 1 / (double)fitting->folds;
    training_set_predict(&fitting->set, member, tests, fitting->predictions[0]);
    training_set_predict(&fitting->set, member, validates, fitting->predictions[1]);
    free(frequencies);
    free(validates);
    free(tests);
    return true;
}

static Committee *folded_committee(const FoldedPlan *plan, const Training *training, Outputs held_out) {
    const Examples *examples = &training->examples;
    Committee *committee = committee_new(examples, plan->uses_logs);
    size_t folds = min_u64(FOLDS, examples->rows);
    size_t count = examples->rows * examples->target_count;
    ARRAY_RESERVE(committee->members, folds);
    committee->members.count = folds;
    double *second = allocate(count, sizeof *second);
    FoldWork fitting = {plan,
                        training_set_new(committee, examples),
                        committee->members.items,
                        folds,
                        training->seed,
                        {held_out.values, second}};
    parallel_for(folds, training->threads, fit_member, &fitting);
    for (size_t i = 0; i < count; i++)
        held_out.values[i] = (held_out.values[i] + second[i]) / 2;
    free(second);
    training_set_free(&fitting.set);
    return committee;
}

/* The ensemble of Ipek et al., "Efficiently exploring architectural design spaces via predictive modeling" (2006): ten
 * networks of 16 hidden units, each trained on eight folds, stopped on a ninth and tested on the tenth.
 * Adam takes the place of their fixed rate and momentum, which need far more steps. */
static const FoldedPlan ANN_PLAN = {
    .hyperparameters =
        {.hidden_layers = 1, .units = 16, .initial_scale = 0.03, .steps = 20000, .rate = 0.03, .decay = 0.005},
    .stops_early = true,
};

static void *fit_ann(const Training *training, Outputs held_out) {
    return folded_committee(&ANN_PLAN, training, held_out);
}

const ModelType ANN_MODEL = {"ann", TILE, fit_ann, committee_predict, committee_save, committee_load, committee_free};

/* Networks of two hidden layers on logarithms, kept smooth by weight decay. They find the kinks that lie diagonal to
 * the inputs, as where one resource or another is the bottleneck, and so err differently from a Gaussian process. */
static const FoldedPlan DEEP_PLAN = {
    .hyperparameters =
        {.hidden_layers = 2, .units = 16, .initial_scale = 0.5, .steps = 7000, .rate = 0.02, .decay = 0.05},
    .uses_logs = true,
};

static void *fit_deep(const Training *training, Outputs held_out) {
    return folded_committee(&DEEP_PLAN, training, held_out);
}

const ModelType DEEP_MODEL = {"deep", 1, fit_deep, committee_predict, committee_save, committee_load, committee_free};
