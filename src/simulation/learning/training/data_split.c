#include "simulation/learning/training/data_split.h"

#include "base/names.h"
#include "machine/learned/container.h"

#include <math.h>

static Names programs_of(const Lessons *lessons) {
    Names names = {0};
    for (size_t i = 0; i < lessons->count; i++)
        if (names_find(&names, lessons->items[i]->program, 0) == names.count)
            names_add(&names, lessons->items[i]->program);
    return names;
}

static bool plan_as_given(DataSplit *split, const Lessons *lessons, const Lessons *held_out, const Names *programs,
                          Error *error) {
    for (size_t i = 0; i < lessons->count; i++)
        *ARRAY_ADD(split->training.lessons) = lessons->items[i];
    for (size_t i = 0; i < held_out->count; i++) {
        if (!held_out->items[i]->is_variant)
            *ARRAY_ADD(split->validation.lessons) = held_out->items[i];
        if (names_find(programs, held_out->items[i]->program, 0) < programs->count)
            return FAIL_USAGE(error, "--validate: the program '%s' is trained on too", held_out->items[i]->program);
    }
    return true;
}

static void plan_by_program(DataSplit *split, const Lessons *lessons, const Names *programs) {
    size_t every = max_u64(min_u64(HELD_OUT_EVERY, programs->count), 1);
    for (size_t i = 0; i < lessons->count; i++) {
        bool is_held_out = names_find(programs, lessons->items[i]->program, 0) % every == every - 1;
        if (is_held_out && !lessons->items[i]->is_variant)
            *ARRAY_ADD(split->validation.lessons) = lessons->items[i];
        if (!is_held_out || programs->count == 1)
            *ARRAY_ADD(split->training.lessons) = lessons->items[i];
    }
    if (programs->count > 1)
        return;
    split->training.portion = PORTION_MOST;
    split->validation.portion = PORTION_REST;
    warning("there is only one program, so a quarter of it is held out; expect more error on other programs");
}

bool data_split_plan(DataSplit *split, const Lessons *lessons, const Lessons *held_out, Error *error) {
    *split = (DataSplit){0};
    Names programs = programs_of(lessons);
    bool is_planned = !held_out->count || plan_as_given(split, lessons, held_out, &programs, error);
    if (!held_out->count)
        plan_by_program(split, lessons, &programs);
    names_free(&programs);
    return is_planned;
}

void data_split_free(DataSplit *split) {
    free(split->training.lessons.items);
    free(split->validation.lessons.items);
}

static bool check_lesson(const Model *model, const Lesson *lesson, Error *error) {
    if (lesson->teacher != model->provenance.teacher)
        return FAIL(error, "%s: its teacher is %s, and the model's is %s", lesson->program,
                    TEACHER_NAMES[lesson->teacher], TEACHER_NAMES[model->provenance.teacher]);
    char *differences = model_differences(model, &lesson->core, false);
    if (differences)
        error_set(error, "%s: a model is of one core, but here %s", lesson->program, differences);
    bool is_same = !differences;
    free(differences);
    return is_same;
}

bool model_bind_lessons(Model *model, const DataSplit *split, Error *error) {
    const LessonPortion *training = &split->training;
    if (!model->core) {
        const Lesson *first = training->lessons.items[0];
        model->core = core_to_json(&first->core);
        model->provenance.teacher = first->teacher;
        model->least_rob = model->most_rob = first->core.core.rob;
    }
    for (size_t i = 0; i < training->lessons.count; i++) {
        if (!check_lesson(model, training->lessons.items[i], error))
            return false;
        model->least_rob = min_u64(model->least_rob, training->lessons.items[i]->core.core.rob);
        model->most_rob = max_u64(model->most_rob, training->lessons.items[i]->core.core.rob);
    }
    for (size_t i = 0; i < split->validation.lessons.count; i++)
        if (!check_lesson(model, split->validation.lessons.items[i], error))
            return false;
    model->provenance.is_split_by_program = training->portion == PORTION_ALL;
    model->provenance.teacher_rate = teacher_rate(training);
    return true;
}

double teacher_rate(const LessonPortion *reading) {
    double instructions = 0;
    double seconds = 0;
    for (size_t i = 0; i < reading->lessons.count; i++) {
        const Lesson *lesson = reading->lessons.items[i];
        instructions += lesson->seconds > 0 ? (double)lesson_instructions(lesson) : 0;
        seconds += lesson->seconds;
    }
    return seconds > 0 ? instructions / seconds : NAN;
}
