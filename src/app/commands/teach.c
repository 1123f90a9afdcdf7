#include "app/options/lesson_options.h"
#include "app/output/json_output.h"

extern const Command teach_command;

typedef struct {
    LessonOptions lessons;
    const char *output;
    const char *name;
    bool json;
} Teach;

static void print_lesson(const Teach *teach, const Lesson *lesson) {
    uint64_t instructions = lesson_instructions(lesson);
    uint64_t cycles = lesson_cycles(lesson);
    double cpi = (double)cycles / (double)instructions;
    if (teach->json) {
        json_print(json_pack("{so ss sI sI sI sf}", "program", json_any_text(lesson->program), "teacher",
                             TEACHER_NAMES[lesson->teacher], "instructions", (json_int_t)instructions, "uops",
                             (json_int_t)lesson->uops.count, "cycles", (json_int_t)cycles, "cpi", cpi));
        return;
    }
    char text[QUANTITY_TEXT];
    printf("Wrote %s: %s instructions of %s, at a CPI of %.3f by the %s teacher.\n", teach->output,
           format_grouped(instructions, text), lesson->program, cpi, TEACHER_NAMES[lesson->teacher]);
}

static bool save_lesson(const Teach *teach, Lesson *lesson, Error *error) {
    if (teach->name) {
        free(lesson->program);
        lesson->program = copy_text(teach->name);
    }
    if (!lesson_keep(lesson, error) || !lesson_save(lesson, teach->output, error))
        return false;
    print_lesson(teach, lesson);
    return true;
}

static int teach_with(const Teach *teach, const TextList *sources) {
    if (sources->count != 1)
        return report_usage(&teach_command, "give one trace or workload");
    if (!teach->output)
        return report_usage(&teach_command, "-o FILE is needed");
    Error error;
    Lessons lessons = {0};
    bool is_done =
        open_lessons(&teach->lessons, sources, &lessons, &error) && save_lesson(teach, lessons.items[0], &error);
    lessons_free(&lessons);
    return is_done ? EXIT_DONE : report_error(&error);
}

static const Option OPTIONS[] = {
    {"output", "FILE", "Where to write the lesson", 'o', INTO(Teach, output), .writes = CONTENT_LESSON},
    LESSON_OPTIONS_IN(Teach, lessons),
    {"name", "NAME", "Of the program; lessons with one name are held out together", INTO(Teach, name)},
    {"json", NULL, "Print one JSON object", INTO(Teach, json)},
    {0},
};

static int teach_main(int argc, char **argv) {
    Teach teach = {0};
    Arguments arguments = read_arguments(&teach_command, &teach, argc, argv);
    int status = teach_with(&teach, &arguments.operands);
    arguments_free(&arguments);
    return status;
}

const Command teach_command = {
    .name = "teach",
    .synopsis =
        "TRACE --elf PROGRAM --core CORE -o FILE [OPTION...]\n       corecast teach WORKLOAD -o FILE [OPTION...]",
    .summary = "Keep gem5's timing of a program as a small lesson to learn from",
    .example = "corecast teach trace.txt --elf sqlite --core m5out/config.ini -o sqlite.lesson",
    .options = OPTIONS,
    .run = teach_main,
};
