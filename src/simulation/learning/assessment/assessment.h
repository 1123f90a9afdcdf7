/* Compares a model with its teacher. The model simulates excerpts of each lesson by itself, with our history pass
 * alone. */
#pragma once

#include "machine/learned/subtraces.h"
#include "simulation/learning/training/data_split.h"

typedef struct {
    uint64_t position; /* instructions before it */
    uint64_t instructions;
    double teacher, model;
    double analytic; /* only for a correction */
} Tally;

typedef struct {
    const Lesson *lesson;
    Tally total;
    ARRAY(Tally) excerpts; /* in order */
} Score;

typedef struct {
    ARRAY(Score) scores;
    double mean_error, worst_error; /* in CPI, over the lessons */
    double rate;                    /* instructions for each second of processor time; NaN for a correction */
} Assessment;

/* At most `most` µops of each lesson are drawn, a sub-trace at a time; 0 for what takes a few seconds. Free it even on
 * failure. */
bool assess(Assessment *assessment, const Model *model, const LessonPortion *reading, Batching batching, uint64_t most,
            Error *error);
void assessment_free(Assessment *assessment);

static inline double tally_error(const Tally *tally) {
    return tally->model / (tally->teacher > 1 ? tally->teacher : 1) - 1;
}

/* The excerpts summed in at most `count` spans of time, which are written to `spans`. Gives how many. */
size_t score_over_time(const Score *score, Tally *spans, size_t count);

/* The instructions after which training and then using the model has taken less time than the teacher would. Infinite
 * if never, and NaN if the teacher's rate is not known. */
double break_even(const Model *model, double model_rate, double teachers_rate);
