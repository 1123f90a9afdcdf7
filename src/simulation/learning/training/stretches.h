/* A lesson as the correction sees it, and fitting one. */
#pragma once

#include "simulation/learning/training/data_split.h"

typedef struct {
    Terms terms;
    uint64_t position; /* instructions before it */
    uint64_t instructions;
    Cycle teacher_cycles;
} TaughtStretch;

typedef ARRAY(TaughtStretch) Stretches;

/* Appends to them. */
bool stretches_gather(Stretches *stretches, const Lesson *lesson, Portion portion, Error *error);

/* By ridge regression, with the penalty that best predicts each program from the others. */
bool correction_fit(Correction *correction, const LessonPortion *reading, Error *error);
