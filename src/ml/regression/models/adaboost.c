/* AdaBoost.RT of networks, alone and as the two committees of Li et al., "Efficient design space exploration via
 * statistical sampling and AdaBoost learning" (2016). The paper leaves the rounds, threshold and power open;
 * the power here is 1, since a square soon leaves all the weight on a few rows. */
#include "base/numbers.h"
#include "base/system/parallel.h"
#include "ml/ensemble/training.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

enum { ROUNDS = 10, FOLDS = 10 };

/* The threshold is the relative error that this share of the rows exceed under the first network. */
static const double FIRST_WRONG_SHARE = 0.5;
static const size_t UNITS[] = {8, 6};

/* Each task boosts one committee on all rows but one fold's; the last "fold" is empty, and gives the model. */
typedef struct {
    TrainingSet set;
    size_t committees;
    size_t folds;
    uint64_t seed;
    Member (*members)[ROUNDS];
    double **predictions;
} BoostingWork;

typedef struct {
    size_t count;
    size_t *rows;
    double *distribution; /* D */
    double *errors;       /* absolute and relative, of the latest network */
} WeightedRows;

static Member train_round(const BoostingWork *fitting, const WeightedRows *sample, size_t units, size_t round,
                          uint64_t seed) {
    size_t rows = fitting->set.examples->rows;
    double *frequencies = allocate(rows, sizeof *frequencies);
    bool *validates = allocate(rows, sizeof *validates);
    for (size_t i = 0; i < sample->count; i++) {
        size_t row = sample->rows[i];
        validates[row] = fold_of(i, ROUNDS, seed) == round;
        frequencies[row] = validates[row] ? 0 : sample->distribution[i] * fitting->set.frequencies[row];
    }
    Hyperparameters hyperparameters = {
        .hidden_layers = 2, .units = units, .initial_scale = 0.3, .steps = 6000, .rate = 0.02, .decay = 0.02};
    Member member = train_member(&fitting->set, &hyperparameters, frequencies, validates, seed_for(seed, round));
    free(frequencies);
    free(validates);
    return member;
}

static double find_threshold(const WeightedRows *sample) {
    double *errors = allocate(sample->count, sizeof *errors);
    memcpy(errors, sample->errors, sample->count * sizeof *errors);
    double threshold =
        gsl_stats_select(errors, 1, sample->count, (size_t)((1 - FIRST_WRONG_SHARE) * (double)sample->count));
    free(errors);
    return threshold;
}

/* Moves the distribution toward the rows that were wrong, and gives the network's vote. */
static double reweigh(WeightedRows *sample, double threshold) {
    double wrong = 0;
    for (size_t i = 0; i < sample->count; i++)
        wrong += sample->errors[i] > threshold ? sample->distribution[i] : 0;
    /* A network that is never wrong, or always, would have an infinite vote or none. */
    double half_a_row = 0.5 / (double)sample->count;
    double beta = fmin(fmax(wrong, half_a_row), 1 - half_a_row);
    double total = 0;
    for (size_t i = 0; i < sample->count; i++) {
        sample->distribution[i] *= sample->errors[i] > threshold ? 1 : beta;
        total += sample->distribution[i];
    }
    for (size_t i = 0; i < sample->count; i++)
        sample->distribution[i] /= total;
    return -log(beta);
}

static WeightedRows sample_without(const BoostingWork *fitting, size_t fold) {
    size_t rows = fitting->set.examples->rows;
    WeightedRows sample = {0, allocate(rows, sizeof(size_t)), allocate(rows, sizeof(double)),
                           allocate(rows, sizeof(double))};
    for (size_t row = 0; row < rows; row++)
        if (fold == fitting->folds || fold_of(row, fitting->folds, fitting->seed) != fold)
            sample.rows[sample.count++] = row;
    for (size_t i = 0; i < sample.count; i++)
        sample.distribution[i] = 1 / (double)sample.count;
    return sample;
}

static bool boost(void *context, size_t task) {
    const BoostingWork *fitting = context;
    const Examples *examples = fitting->set.examples;
    size_t committee = task % fitting->committees;
    WeightedRows sample = sample_without(fitting, task / fitting->committees);
    Member *members = fitting->members[task];
    double *latest = allocate(examples->rows, sizeof *latest);
    double *sums = fitting->predictions[task] = allocate(examples->rows, sizeof *sums);
    double threshold = 0;
    double votes = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        members[round] = train_round(fitting, &sample, UNITS[committee], round, seed_for(fitting->seed, committee));
        training_set_predict(&fitting->set, &members[round], NULL, latest);
        for (size_t i = 0; i < sample.count; i++)
            sample.errors[i] = fabs(latest[sample.rows[i]] / examples->targets[sample.rows[i]] - 1);
        threshold = round ? threshold : find_threshold(&sample);
        members[round].share = reweigh(&sample, threshold);
        votes += members[round].share;
        for (size_t row = 0; row < examples->rows; row++)
            sums[row] += members[round].share * latest[row];
    }
    votes *= (double)fitting->committees;
    for (size_t round = 0; round < ROUNDS; round++)
        members[round].share /= votes;
    for (size_t row = 0; row < examples->rows; row++)
        sums[row] /= votes;
    free(latest);
    free(sample.rows);
    free(sample.distribution);
    free(sample.errors);
    return true;
}

static Committee *fit_committees(const Training *training, Outputs held_out, size_t committees) {
    size_t rows = training->examples.rows;
    Committee *model = committee_new(&training->examples, false);
    size_t folds = training->is_quick ? 0 : min_u64(FOLDS, rows);
    size_t tasks = (folds + 1) * committees;
    BoostingWork fitting = {training_set_new(model, &training->examples),
                            committees,
                            folds,
                            training->seed,
                            allocate(tasks, sizeof *fitting.members),
                            allocate(tasks, sizeof *fitting.predictions)};
    parallel_for(tasks, training->threads, boost, &fitting);
    for (size_t row = 0; folds && row < rows; row++) {
        held_out.values[row] = 0;
        for (size_t i = 0; i < committees; i++)
            held_out.values[row] += fitting.predictions[fold_of(row, folds, training->seed) * committees + i][row];
    }
    for (size_t task = 0; task < tasks; task++) {
        for (size_t round = 0; round < ROUNDS; round++) {
            if (task >= folds * committees)
                *ARRAY_ADD(model->members) = fitting.members[task][round];
            else
                net_free(&fitting.members[task][round].net);
        }
        free(fitting.predictions[task]);
    }
    free(fitting.members);
    free(fitting.predictions);
    training_set_free(&fitting.set);
    return model;
}

static void *fit_one(const Training *training, Outputs held_out) {
    return fit_committees(training, held_out, 1);
}

static void *fit_two(const Training *training, Outputs held_out) {
    return fit_committees(training, held_out, 2);
}

const ModelType ADABOOST_MODEL = {"adaboost",    1, fit_one, committee_predict, committee_save, committee_load,
                                  committee_free};
const ModelType ACTBOOST_MODEL = {"actboost",    1, fit_two, committee_predict, committee_save, committee_load,
                                  committee_free};
