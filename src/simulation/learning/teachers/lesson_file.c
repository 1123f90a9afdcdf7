/* A lesson's file. The body is an array of TimedUop. */
#include "base/text/json.h"
#include "machine/learned/container.h"
#include "simulation/learning/teachers/lesson.h"

static const ContainerFormat LESSON_FORMAT = {"lesson", 2};
_Static_assert(sizeof(TimedUop) == 40, "the format has no padding, and a change to it needs a new version");

bool is_lesson_file(const char *path) {
    return container_is(path, LESSON_FORMAT);
}

bool lesson_save(const Lesson *lesson, const char *path, Error *error) {
    json_t *header = json_pack("{so ss si sf so}", "program", text_to_json(lesson->program), "teacher",
                               TEACHER_NAMES[lesson->teacher], "isa", lesson->isa, "seconds", lesson->seconds, "core",
                               core_to_json(&lesson->core));
    bool is_saved =
        container_write(path, LESSON_FORMAT, header, lesson->uops.items, lesson->uops.count * sizeof(TimedUop), error);
    json_decref(header);
    return is_saved;
}

static bool is_sound(const TimedUop *timed) {
    const Uop *uop = &timed->uop;
    return uop->op < OP_COUNT && uop->branch <= BRANCH_RETURN &&
           (uop->op == OP_BRANCH) == (uop->branch != BRANCH_NONE) &&
           (!is_access(uop) || (uop->size && uop->size <= UOP_MAX_ACCESS)) && uop->int_writes <= UOP_TARGETS &&
           uop->vector_writes <= UOP_TARGETS && timed->redirect <= REDIRECTED_AT_EXECUTE;
}

static bool take_uops(Lesson *lesson, Container *container, Error *error) {
    lesson->uops.items = (TimedUop *)container->body;
    lesson->uops.count = lesson->uops.capacity = container->body_size / sizeof(TimedUop);
    container->body = NULL;
    if (!lesson->uops.count || container->body_size % sizeof(TimedUop) || !(lesson->uops.items->uop.flags & UOP_FIRST))
        return FAIL(error, "it holds no whole instructions");
    for (size_t i = 0; i < lesson->uops.count; i++)
        if (!is_sound(&lesson->uops.items[i]))
            return FAIL(error, "µop %zu is impossible", i);
    return true;
}

Lesson *lesson_load(const char *path, Error *error) {
    Container container;
    if (!container_read(path, LESSON_FORMAT, &container, error))
        return NULL;
    const json_t *header = container.header;
    Lesson *lesson = allocate(1, sizeof *lesson);
    lesson->program = text_from_json(json_object_get(header, "program")) ?: copy_text(path);
    lesson->teacher = teacher_named(json_string_value(json_object_get(header, "teacher")));
    lesson->isa = (Isa)min_u64(json_integer_value(json_object_get(header, "isa")), ISA_RISCV64);
    lesson->seconds = json_number_value(json_object_get(header, "seconds"));
    if (!core_from_json(json_object_get(header, "core"), &lesson->core, error) ||
        !take_uops(lesson, &container, error)) {
        error_locate(error, "%s: the lesson is damaged", path);
        lesson_free(lesson);
        lesson = NULL;
    }
    container_free(&container);
    return lesson;
}
