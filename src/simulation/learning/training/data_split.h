/* Lessons, split into a training set and a validation set. */
#pragma once

#include "simulation/learning/teachers/lesson.h"

/* Where there is only one program, every fourth block of its µops is held out. */
typedef enum { PORTION_ALL, PORTION_MOST, PORTION_REST } Portion;
enum { PORTION_BLOCK = 4096, HELD_OUT_EVERY = 4 };

typedef struct {
    ARRAY(const Lesson *) lessons;
    Portion portion;
} LessonPortion;

static inline bool is_in_portion(Portion portion, uint64_t position) {
    bool is_held_out = position / PORTION_BLOCK % HELD_OUT_EVERY == HELD_OUT_EVERY - 1;
    return portion == PORTION_ALL || is_held_out == (portion == PORTION_REST);
}

typedef struct {
    LessonPortion training, validation;
} DataSplit;

/* Without `held_out` lessons, every fourth program is held out, or the last of fewer. Free it even on failure. */
bool data_split_plan(DataSplit *split, const Lessons *lessons, const Lessons *held_out, Error *error);
void data_split_free(DataSplit *split);

/* Gives the model the lessons' teacher and core, or checks that they are the ones that it has. */
bool model_bind_lessons(Model *model, const DataSplit *split, Error *error);

/* The teacher's instructions a second; NaN if no lesson says. */
double teacher_rate(const LessonPortion *reading);
