#include "simulation/learning/training/stretches.h"

#include "ml/ridge.h"

#include <math.h>

/* For each row. Where there is only one program, the middle one is taken. */
static const double PENALTIES[] = {1, 1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 1e-4};
enum { MOST_FOLDS = 8, REWEIGHTINGS = 5 };

typedef struct {
    Stretches *stretches;
    Portion portion;
    StretchMeter meter;
    TaughtStretch next;
    Cycle clock; /* the teacher's: when all so far are done */
    uint64_t batches;
} Cutter;

/* Stretches are longer than a portion's blocks, so they are dealt out by their own count. */
static void end_stretch(Cutter *cutter) {
    cutter->next.terms = meter_take(&cutter->meter);
    uint64_t block = (cutter->batches - 1) / STRETCH_BATCHES;
    if (is_in_portion(cutter->portion, block * PORTION_BLOCK) && cutter->next.terms.of[TERM_CYCLES] > 0)
        *ARRAY_ADD(*cutter->stretches) = cutter->next;
    cutter->next = (TaughtStretch){.position = cutter->next.position + cutter->next.instructions};
}

static bool cut_batch(void *context, const TimedBatch *taught) {
    Cutter *cutter = context;
    meter_run(&cutter->meter, &taught->batch, &taught->history);
    Cycle before = cutter->clock;
    for (uint32_t i = 0; i < taught->batch.count; i++)
        cutter->clock = later(cutter->clock, taught->times[i].done);
    cutter->next.teacher_cycles += cutter->clock - before;
    cutter->next.instructions += taught->batch.instructions;
    if (++cutter->batches % STRETCH_BATCHES == 0)
        end_stretch(cutter);
    return true;
}

bool stretches_gather(Stretches *stretches, const Lesson *lesson, Portion portion, Error *error) {
    Cutter cutter = {stretches, portion, .meter = {.core = traced_core_new(&lesson->core)}};
    bool is_played = lesson_play(lesson, cut_batch, &cutter, error);
    if (cutter.next.instructions)
        end_stretch(&cutter);
    traced_core_free(cutter.meter.core);
    return is_played;
}

/* The stretches of one lesson. */
typedef struct {
    Stretches stretches;
    size_t fold; /* the same for one program */
} Group;

typedef struct {
    Group *groups;
    size_t count, rows, folds;
} Data;

/* Roughly the cycles that a term could be worth, which is how far the penalty lets its slope stray. */
static double reach_of(CorrectionTerm term) {
    return term == TERM_MISPREDICTS || term == TERM_MISSES || term == TERM_REPLAYS ? 10 : term == TERM_UOPS ? 0.3 : 1;
}

static double analytic_cycles(const Stretches *stretches) {
    double cycles = 0;
    for (size_t i = 0; i < stretches->count; i++)
        cycles += stretches->items[i].terms.of[TERM_CYCLES];
    return cycles;
}

/* A row is a stretch's terms for each of its cycles. Each lesson weighs the same. */
static size_t fill_rows(const Data *data, size_t left_out, double *values, double *weights, double *targets) {
    size_t rows = 0;
    for (const Group *group = data->groups; group < data->groups + data->count; group++) {
        double total = analytic_cycles(&group->stretches);
        for (size_t i = 0; group->fold != left_out && i < group->stretches.count; i++, rows++) {
            const TaughtStretch *stretch = &group->stretches.items[i];
            double cycles = stretch->terms.of[TERM_CYCLES];
            for (CorrectionTerm term = 0; term < TERMS; term++)
                values[rows * TERMS + term] = stretch->terms.of[term] / cycles;
            weights[rows] = cycles / total;
            targets[rows] = (double)stretch->teacher_cycles / cycles - 1;
        }
    }
    return rows;
}

static double miss_of(const Correction *correction, const Points *points, const double *targets, size_t row) {
    double miss = targets[row];
    for (CorrectionTerm term = 0; term < TERMS; term++)
        miss -= correction->slopes.of[term] * point_at(points, row)[term];
    return miss;
}

static Correction fit_points(const Points *points, const double *targets, double penalty) {
    Correction correction = {0};
    double *slopes = correction.slopes.of;
    double penalties[TERMS];
    for (CorrectionTerm term = 0; term < TERMS; term++)
        penalties[term] = penalty * (double)points->count / pow(reach_of(term), 2);
    double *misses = allocate(points->count, sizeof *misses);
    Ridge *ridge = ridge_new(points, penalties);
    ridge_fit(ridge, targets, slopes, misses);
    ridge_free(ridge);
    free(misses);
    /* Each row has one cycle, so that term is the intercept. */
    double unexplained = 0;
    for (size_t row = 0; row < points->count; row++)
        unexplained += points->weights[row] * miss_of(&correction, points, targets, row);
    slopes[TERM_CYCLES] += unexplained / total_weight(points);
    return correction;
}

/* Huber's loss, by reweighting: the few stretches that no term explains must not bend the slopes of all the rest. */
static Correction fit_robustly(const Points *points, const double *targets, double penalty) {
    Correction correction = fit_points(points, targets, penalty);
    double *weights = allocate(points->count, sizeof *weights);
    Points reweighted = *points;
    reweighted.weights = weights;
    for (size_t round = 0; round < REWEIGHTINGS; round++) {
        double usual = 0;
        for (size_t row = 0; row < points->count; row++)
            usual += points->weights[row] * fabs(miss_of(&correction, points, targets, row));
        usual /= total_weight(points);
        for (size_t row = 0; row < points->count; row++) {
            double miss = fabs(miss_of(&correction, points, targets, row));
            weights[row] = points->weights[row] * (miss > usual ? usual / miss : 1);
        }
        correction = fit_points(&reweighted, targets, penalty);
    }
    free(weights);
    return correction;
}

static Correction fit(const Data *data, size_t left_out, double penalty) {
    double *values = allocate(data->rows * TERMS, sizeof *values);
    double *weights = allocate(data->rows, sizeof *weights);
    double *targets = allocate(data->rows, sizeof *targets);
    Points points = {values, weights, fill_rows(data, left_out, values, weights, targets), TERMS};
    Correction correction = points.count > 1 ? fit_robustly(&points, targets, penalty) : (Correction){0};
    free(values);
    free(weights);
    free(targets);
    return correction;
}

static double error_of(const Correction *correction, const Stretches *stretches) {
    double ours = 0;
    double teachers = 0;
    for (const TaughtStretch *stretch = stretches->items; stretch < stretches->items + stretches->count; stretch++) {
        ours += correction_ratio(correction, &stretch->terms) * stretch->terms.of[TERM_CYCLES];
        teachers += (double)stretch->teacher_cycles;
    }
    return fabs(ours - teachers) / fmax(teachers, 1);
}

static double choose_penalty(const Data *data) {
    double best = PENALTIES[COUNT_OF(PENALTIES) / 2];
    double least = INFINITY;
    for (size_t i = 0; data->folds > 1 && i < COUNT_OF(PENALTIES); i++) {
        double errors = 0;
        for (size_t fold = 0; fold < data->folds; fold++) {
            Correction correction = fit(data, fold, PENALTIES[i]);
            for (const Group *group = data->groups; group < data->groups + data->count; group++)
                errors += group->fold == fold ? error_of(&correction, &group->stretches) : 0;
        }
        best = errors < least ? PENALTIES[i] : best;
        least = fmin(errors, least);
    }
    return best;
}

bool correction_fit(Correction *correction, const LessonPortion *reading, Error *error) {
    Data data = {allocate(reading->lessons.count, sizeof(Group)), .count = reading->lessons.count};
    const Lesson *const *lessons = reading->lessons.items;
    size_t programs = 0;
    bool is_sound = true;
    for (size_t i = 0; is_sound && i < data.count; i++) {
        size_t first = 0;
        while (strcmp(lessons[first]->program, lessons[i]->program) != 0)
            first++;
        data.groups[i].fold = first < i ? data.groups[first].fold : programs++ % MOST_FOLDS;
        is_sound = stretches_gather(&data.groups[i].stretches, lessons[i], reading->portion, error);
        data.rows += data.groups[i].stretches.count;
    }
    data.folds = min_u64(programs, MOST_FOLDS);
    is_sound = is_sound && (data.rows > 1 || FAIL(error, "a correction needs at least two stretches of %d µops",
                                                  STRETCH_BATCHES * BATCH_UOPS));
    if (is_sound)
        *correction = fit(&data, SIZE_MAX, choose_penalty(&data));
    for (size_t i = 0; i < data.count; i++)
        free(data.groups[i].stretches.items);
    free(data.groups);
    return is_sound;
}
