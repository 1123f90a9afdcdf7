#include "ml/ensemble/teaching.h"

#include "base/math/random.h"
#include "base/numbers.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum { LEAST_COPIES = 16, STEPS_BETWEEN_CHECKS = 100, WARM_UP_STEPS = 100, USUAL_ROWS = 200 };

TrainingSet course_new(const Committee *committee, const Examples *examples) {
    size_t targets = examples->target_count;
    Topology topology = committee_topology(committee, 1, 1);
    TrainingSet course = {committee, examples,
                          network_inputs(&topology, &committee->encoding, examples->values, examples->rows),
                          allocate(examples->rows * targets, sizeof(float)), allocate(examples->rows, sizeof(double))};
    for (size_t target = 0; target < targets; target++) {
        const TargetScale *scale = &committee->scales[target];
        bool is_even = scale->is_log || !scale->sign;
        double total = 0;
        for (size_t row = 0; row < examples->rows; row++)
            total += is_even ? 1 : 1 / fabs(examples->targets[row * targets + target]);
        for (size_t row = 0; row < examples->rows; row++) {
            double value = examples->targets[row * targets + target];
            course.targets[row * targets + target] = (float)target_to_scale(scale, value);
            course.frequencies[row] += (is_even ? 1 : 1 / fabs(value)) / total;
        }
    }
    return course;
}

void course_free(TrainingSet *course) {
    free(course->inputs);
    free(course->targets);
    free(course->frequencies);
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

static const float *run_rows(const TrainingSet *course, const Member *member, const size_t *rows, size_t count,
                             float *batch, Activations *activations) {
    size_t stride = input_stride(&member->topology);
    for (size_t i = 0; i < count; i++)
        for (size_t group = 0; group < stride; group += ROW_GROUP)
            memcpy(batch + i * stride + group, course->inputs + rows[i] * stride + group, ROW_GROUP * sizeof *batch);
    return network_forward(&member->topology, member->weights, batch, activations);
}

static void predict_rows(const TrainingSet *course, const Member *member, const RowList *rows, double *results) {
    size_t targets = course->examples->target_count;
    float *batch = allocate(BATCH * input_stride(&member->topology), sizeof *batch);
    Activations activations;
    for (size_t first = 0; first < rows->count; first += BATCH) {
        size_t count = min_u64(rows->count - first, BATCH);
        const float *outputs = run_rows(course, member, rows->items + first, count, batch, &activations);
        for (size_t i = 0; i < count; i++)
            for (size_t target = 0; target < targets; target++)
                results[rows->items[first + i] * targets + target] =
                    target_from_scale(&course->committee->scales[target], outputs[i * TILE + target]);
    }
    free(batch);
}

void course_predict(const TrainingSet *course, const Member *member, const bool *marks, double *results) {
    RowList rows = marked_rows(marks, course->examples->rows);
    predict_rows(course, member, &rows, results);
    free(rows.items);
}

typedef struct {
    RowList rows;
    double *predictions;
    float *best_weights;
    double best_error;
    size_t best_step;
} Stopper;

static void check_progress(Stopper *stopper, const TrainingSet *course, const Member *member, size_t step) {
    size_t targets = course->examples->target_count;
    predict_rows(course, member, &stopper->rows, stopper->predictions);
    double error = 0;
    for (size_t i = 0; i < stopper->rows.count; i++) {
        for (size_t target = 0; target < targets; target++) {
            const TargetScale *scale = &course->committee->scales[target];
            size_t at = stopper->rows.items[i] * targets + target;
            double truth = course->examples->targets[at];
            error += fabs((stopper->predictions[at] - truth) / (scale->sign ? truth : scale->unit));
        }
    }
    if (error <= stopper->best_error) {
        stopper->best_error = error;
        stopper->best_step = step;
        memcpy(stopper->best_weights, member->weights, weight_count(&member->topology) * sizeof(float));
    }
}

typedef struct {
    RowList copies;
    Random random;
    float *batch;
    float *gradient;
    AdamState adam;
} GradientDescent;

static void take_step(GradientDescent *descent, const TrainingSet *course, Member *member) {
    size_t targets = course->examples->target_count;
    assert(descent->copies.items);
    size_t rows[BATCH];
    for (size_t i = 0; i < BATCH; i++)
        rows[i] = descent->copies.items[random_below(&descent->random, descent->copies.count)];
    Activations activations;
    _Alignas(64) float misses[BATCH * TILE] = {0};
    const float *outputs = run_rows(course, member, rows, BATCH, descent->batch, &activations);
    for (size_t i = 0; i < BATCH; i++)
        for (size_t target = 0; target < targets; target++)
            misses[i * TILE + target] = outputs[i * TILE + target] - course->targets[rows[i] * targets + target];
    network_backward(&member->topology, member->weights, descent->batch, &activations, misses, descent->gradient);
    host_kernels()->descend(member->weights, descent->gradient, &descent->adam, weight_count(&member->topology));
}

Member teach(const TrainingSet *course, const Hyperparameters *recipe, const double *frequencies, const bool *stops,
             uint64_t seed) {
    size_t rows = course->examples->rows;
    Member member = {.topology = committee_topology(course->committee, recipe->hidden_layers, recipe->units)};
    member.weights = network_random_weights(&member.topology, recipe->first_size, seed);
    size_t size = weight_count(&member.topology);
    float *room = allocate_aligned(4 * size + BATCH * input_stride(&member.topology), sizeof *room);
    GradientDescent descent = {replicate(frequencies, rows),
                               {seed_for(seed, 0)},
                               room + 4 * size,
                               room,
                               {.means = room + size, .squares = room + 2 * size}};
    Stopper stopper = {marked_rows(stops, stops ? rows : 0),
                       allocate(rows * course->examples->target_count, sizeof(double)), room + 3 * size, INFINITY, 0};
    size_t steps = (size_t)((double)recipe->steps * sqrt(fmax((double)rows / USUAL_ROWS, 1)));
    size_t interval = max_u64(STEPS_BETWEEN_CHECKS, stopper.rows.count / 4);
    for (size_t step = 1; step <= steps; step++) {
        double rate =
            recipe->rate * (double)min_u64(step, WARM_UP_STEPS) / WARM_UP_STEPS * (1 - (double)step / (double)steps);
        descent.adam.rate = (float)rate;
        descent.adam.keep = (float)(1 - rate * recipe->decay * 100 / (double)rows);
        take_step(&descent, course, &member);
        if (stopper.rows.count && (steps - step) % interval == 0)
            check_progress(&stopper, course, &member, step);
    }
    if (stopper.best_step)
        memcpy(member.weights, stopper.best_weights, size * sizeof(float));
    free(room);
    free(descent.copies.items);
    free(stopper.rows.items);
    free(stopper.predictions);
    return member;
}
