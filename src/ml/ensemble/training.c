#include "ml/ensemble/training.h"

#include "base/math/random.h"
#include "base/numbers.h"

#include <assert.h>
#include <math.h>
#include <string.h>

static const double SQUARE_DECAY = 0.995;

enum { BATCH = 16, LEAST_COPIES = 16, STEPS_BETWEEN_CHECKS = 100, WARM_UP_STEPS = 100, USUAL_ROWS = 200 };

TrainingSet training_set_new(const Committee *committee, const Examples *examples) {
    size_t targets = examples->target_count;
    TrainingSet set = {committee, examples, committee_inputs(committee, examples->values, examples->rows),
                       allocate(examples->rows * targets, sizeof(float)), allocate(examples->rows, sizeof(double))};
    for (size_t target = 0; target < targets; target++) {
        const TargetScale *scale = &committee->scales[target];
        bool is_even = scale->is_log || !scale->sign;
        double total = 0;
        for (size_t row = 0; row < examples->rows; row++)
            total += is_even ? 1 : 1 / fabs(examples->targets[row * targets + target]);
        for (size_t row = 0; row < examples->rows; row++) {
            double value = examples->targets[row * targets + target];
            set.targets[row * targets + target] = (float)target_to_scale(scale, value);
            set.frequencies[row] += (is_even ? 1 : 1 / fabs(value)) / total;
        }
    }
    return set;
}

void training_set_free(TrainingSet *set) {
    free(set->inputs);
    free(set->targets);
    free(set->frequencies);
}

typedef ARRAY(size_t) RowList;

static RowList marked_rows(const bool *marks, size_t count) {
    RowList rows = {0};
    for (size_t row = 0; row < count; row++)
        if (!marks || marks[row])
            *ARRAY_ADD(rows) = row;
    return rows;
}

/* Each row, replicated in proportion to its frequency. */
static RowList replicate(const double *frequencies, size_t count) {
    double total = 0;
    for (size_t row = 0; row < count; row++)
        total += frequencies[row];
    RowList copies = {0};
    double due = 0;
    for (size_t row = 0; row < count; row++) {
        due += frequencies[row] / total * LEAST_COPIES * (double)count;
        while ((double)copies.count + 0.5 < due)
            *ARRAY_ADD(copies) = row;
    }
    return copies;
}

static const float *run_rows(const TrainingSet *set, NetPass *pass, const size_t *rows, size_t count) {
    size_t width = set->committee->encoding.features.count;
    float *batch = net_pass_input(pass);
    for (size_t i = 0; i < count; i++)
        memcpy(batch + i * width, set->inputs + rows[i] * width, width * sizeof *batch);
    return net_pass_forward(pass, count);
}

static void predict_rows(const TrainingSet *set, NetPass *pass, const RowList *rows, double *results) {
    size_t targets = set->examples->target_count;
    for (size_t first = 0; first < rows->count; first += BATCH) {
        size_t count = min_u64(rows->count - first, BATCH);
        const float *outputs = run_rows(set, pass, rows->items + first, count);
        for (size_t i = 0; i < count; i++)
            for (size_t target = 0; target < targets; target++)
                results[rows->items[first + i] * targets + target] =
                    target_from_scale(&set->committee->scales[target], outputs[i * TILE + target]);
    }
}

void training_set_predict(const TrainingSet *set, const Member *member, const bool *marks, double *results) {
    RowList rows = marked_rows(marks, set->examples->rows);
    NetPass *pass = net_pass_new(&member->net, BATCH, false);
    predict_rows(set, pass, &rows, results);
    net_pass_free(pass);
    free(rows.items);
}

typedef struct {
    RowList rows;
    double *predictions;
    float *best_weights;
    double best_error;
    size_t best_step;
} EarlyStopping;

static void validate(EarlyStopping *stopping, const TrainingSet *set, const Net *net, NetPass *pass, size_t step) {
    size_t targets = set->examples->target_count;
    predict_rows(set, pass, &stopping->rows, stopping->predictions);
    double error = 0;
    for (size_t i = 0; i < stopping->rows.count; i++) {
        for (size_t target = 0; target < targets; target++) {
            const TargetScale *scale = &set->committee->scales[target];
            size_t at = stopping->rows.items[i] * targets + target;
            double truth = set->examples->targets[at];
            error += fabs((stopping->predictions[at] - truth) / (scale->sign ? truth : scale->unit));
        }
    }
    if (error <= stopping->best_error) {
        stopping->best_error = error;
        stopping->best_step = step;
        memcpy(stopping->best_weights, net->parameters, net->parameter_count * sizeof(float));
    }
}

/* The gradient of half the squared error, summed over a batch that is drawn from the rows. */
static const float *batch_gradient(const TrainingSet *set, NetPass *pass, const RowList *copies, Random *random) {
    size_t targets = set->examples->target_count;
    assert(copies->items);
    size_t rows[BATCH];
    for (size_t i = 0; i < BATCH; i++)
        rows[i] = copies->items[random_below(random, copies->count)];
    const float *outputs = run_rows(set, pass, rows, BATCH);
    float *errors = net_pass_output_gradients(pass);
    for (size_t i = 0; i < BATCH; i++)
        for (size_t target = 0; target < targets; target++)
            errors[i * TILE + target] = outputs[i * TILE + target] - set->targets[rows[i] * targets + target];
    return net_pass_backward(pass, BATCH);
}

Member train_member(const TrainingSet *set, const Hyperparameters *hyperparameters, const double *frequencies,
                    const bool *validates, uint64_t seed) {
    size_t rows = set->examples->rows;
    Net net = committee_net(set->committee, hyperparameters->hidden_layers, hyperparameters->units,
                            hyperparameters->initial_scale, seed);
    size_t size = net.parameter_count;
    NetPass *pass = net_pass_new(&net, BATCH, true);
    float *moments = allocate_aligned(2 * size, sizeof *moments);
    RowList copies = replicate(frequencies, rows);
    Random random = {seed_for(seed, 0)};
    EarlyStopping stopping = {marked_rows(validates, validates ? rows : 0),
                              allocate(rows * set->examples->target_count, sizeof(double)),
                              allocate(size, sizeof(float)), INFINITY, 0};
    size_t steps = (size_t)((double)hyperparameters->steps * sqrt(fmax((double)rows / USUAL_ROWS, 1)));
    size_t interval = max_u64(STEPS_BETWEEN_CHECKS, stopping.rows.count / 4);
    for (size_t step = 1; step <= steps; step++) {
        double rate = hyperparameters->rate * (double)min_u64(step, WARM_UP_STEPS) / WARM_UP_STEPS *
                      (1 - (double)step / (double)steps);
        /* The rate's warm-up takes the place of Adam's bias correction. */
        AdamRule rule = {rate, SQUARE_DECAY, .weight_decay = rate * hyperparameters->decay * 100 / (double)rows,
                         .gradient_scale = 1};
        host_kernels()->adam_update(net.parameters, moments, batch_gradient(set, pass, &copies, &random), size, &rule);
        if (stopping.rows.count && (steps - step) % interval == 0)
            validate(&stopping, set, &net, pass, step);
    }
    if (stopping.best_step)
        memcpy(net.parameters, stopping.best_weights, size * sizeof(float));
    net_pass_free(pass);
    free(moments);
    free(copies.items);
    free(stopping.rows.items);
    free(stopping.predictions);
    free(stopping.best_weights);
    return (Member){.net = net};
}
